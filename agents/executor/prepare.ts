import type { Outcome } from "../../core/result.js";
import type { ReviewRequest } from "../../core/review.js";
import type { Step } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { flowOf } from "../../workflows/flow.js";
import { authorityCheck } from "../../workflows/guard/check-call.js";
import { reasonInWords, withReason } from "../../workflows/replies.js";
import { verdictError } from "../../workflows/reviews.js";
import { barrier, mayRun, type Workflow } from "../../workflows/workflow.js";
import type { PatternRun } from "../graph.js";
import { lateOutcome } from "./late-outcome.js";
import { plannedSteps, planOf } from "./plan.js";
import { settleInput } from "./settle-input.js";
import { type ExecutorState, type Update, type Workflows, workflowName, workflowOf } from "./state.js";

/** Everything before the first step: the workflow, the authority to finish it, and its input. */
export async function prepare(state: ExecutorState, run: PatternRun, workflows: Workflows): Promise<Update> {
  if (run.task.late) return lateOutcome(state, run, run.task.late);
  const workflow = workflowOf(run, workflows);
  if (!workflow) {
    const forPerson = run.task.audit && !run.task.planOnly && !workflowName(run);
    return forPerson ? handOver(state, run) : { outcome: noWorkflow(run, workflows) };
  }
  if (!mayRun(run.principal, workflow)) return { outcome: forbidden(run, workflow) };
  if (run.task.planOnly) return { outcome: planOf(workflow) };
  const settled = await settleInput(run, workflow);
  if ("status" in settled) return { outcome: settled };
  return { begun: { ...settled, fingerprint: workflow.fingerprint, revision: 0 } };
}

function handOver({ verdicts }: ExecutorState, run: PatternRun): Update {
  const request: ReviewRequest = {
    key: "manual",
    kind: "manual",
    priority: "medium",
    summary:
      `No workflow covers this audited request, so it needs a person: ${JSON.stringify(brief(run.task.request))}. ` +
      "Approve once you have dealt with it yourself, with a reason that tells the requester how; reject to refuse it. " +
      "Fourfold calls no tool either way.",
    details: { request: run.task.request },
  };
  const verdict = verdicts[request.key];
  if (!verdict) return { waitingFor: request };
  if (verdict.status === "approved") {
    const answer = `${verdict.by?.id ?? "A reviewer"} dealt with this by hand. Fourfold called no tool.`;
    return { outcome: { status: "completed", answer: verdict.reason ? `${answer} Note: ${verdict.reason}` : answer } };
  }
  const error = verdictError(verdict, "this request");
  return {
    outcome: {
      status: verdict.status === "cancelled" ? "cancelled" : "refused",
      answer: error.message,
      reply: withReason(reasonInWords(error, []), verdict.reason),
      error,
    },
  };
}

function noWorkflow(run: PatternRun, workflows: Workflows): Outcome {
  const name = workflowName(run);
  const usable = [...workflows.values()].filter((workflow) => mayRun(run.principal, workflow));
  const message = name ? `There is no workflow named ${brief(name)}.` : "No workflow matches this request.";
  const list = usable.map((workflow) => `\n- ${workflow.name}: ${workflow.description}`).join("");
  const answer = `${message} ${list ? `You can use:${list}` : "There is none that you can use."}`;
  const offers = usable.map(({ description }) => `\n- ${description}`).join("");
  const reply = `I am sorry, but I cannot do that.${offers && ` Here is what I can do:${offers}`}`;
  return { status: name || !list ? "refused" : "needs_input", answer, reply, error: { code: "no_workflow", message } };
}

/** Refused before the first step, so that nothing is written by a run that could never have finished. */
function forbidden({ principal }: PatternRun, workflow: Workflow): Outcome {
  const barred = plannedSteps(workflow).flatMap((step, index): Step[] => {
    const definition = flowOf(workflow)[index];
    const check = [workflow, (definition && barrier(principal, definition)) ?? {}]
      .map((guarded) => authorityCheck(principal, guarded))
      .find(({ passed }) => !passed);
    return check ? [{ ...step, status: "refused", checks: [check] }] : [];
  });
  const message = `The workflow ${workflow.name} needs ${barred[0]?.checks[0]?.name}, which ${principal.id} lacks.`;
  const error = { code: "forbidden", message };
  return { status: "refused", answer: message, reply: reasonInWords(error, []), steps: barred.slice(0, 1), error };
}
