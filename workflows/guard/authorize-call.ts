import { FourfoldError } from "../../core/errors.js";
import { canonicalJson } from "../../core/json.js";
import { type Priority, prioritySchema, type ReviewRequest, type Verdict } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { approvalInWords, approvalReview, verdictCheck, verdictError } from "../reviews.js";
import { conforming } from "../storable.js";
import { BEFORE_CALL, interruption, runUserCode } from "../user-code.js";
import type { Breakers } from "./breakers.js";
import { type Call, type CallResult, type Progress, plannedStep, stepContext } from "./call.js";
import { checkCall } from "./check-call.js";
import { editingOf, editOf } from "./edits.js";
import { findLogged, intendedStep, refuseInReplay } from "./logged-calls.js";
import { worded } from "./run-check.js";

/** Takes a call through its checks, the requester's consent and a reviewer's approval. It may be made if its step comes back as `planned`. */
export async function authorizeCall(run: Run, call: Call, progress: Progress, breakers: Breakers): Promise<CallResult> {
  const edit = editOf(call, progress)?.edit;
  const checked = await checkOnce(run, edit ? { ...call, proposed: undefined } : call, progress, breakers);
  const step = edit ? { ...checked, editedFrom: edit.from } : checked;
  if (step.status !== "waiting") return { step };
  if (step.checks.at(-1)?.kind === "consent") return { step, needsConsent: true };
  const verdict = progress.verdicts[approvalReview(step).key];
  if (!verdict) {
    const review = approvalReview(step, { ...call.review, priority: await priorityOf(run, call) });
    const { message } = call.review ?? {};
    const reply = message && (await run.observe(`${call.key}:message`, () => worded(run, call, message)));
    return { step, review: { ...review, reply, ...(!run.recording && (await forReviewer(run, call, step))) } };
  }

  const judged = afterVerdict(step, verdict);
  if (verdict.status === "rejected" && call.review?.onReject === "skip") {
    return { step: { ...judged, status: "skipped", error: undefined } };
  }
  return { step: verdict.status === "approved" ? await checkOnce(run, call, progress, breakers, judged) : judged };
}

/** A step that waited for approval, with the verdict among its checks. It is refused unless that approved it. */
export function afterVerdict(step: Step, verdict: Verdict): Step {
  const checks = [...step.checks.filter(({ kind }) => kind !== "approval"), verdictCheck("approval", verdict)];
  if (verdict.status === "approved") return { ...step, checks };
  return { ...step, status: "refused", checks, error: verdictError(verdict, `step "${step.name}"`) };
}

/** No Result holds any of this, so a replay has no need of it. */
async function forReviewer(run: Run, call: Call, step: Step): Promise<Partial<ReviewRequest>> {
  const own = call.review?.summary && (await worded(run, call, call.review.summary));
  return {
    words: own || approvalInWords(step, run.principal.id, call.review),
    checks: step.checks.filter(({ passed }) => passed),
    ...(await editingOf(run, call, step)),
  };
}

/** A function that fails must not keep the review from opening. */
async function priorityOf(run: Run, { key, review, scope }: Call): Promise<Priority | undefined> {
  const priority = review?.priority;
  if (typeof priority !== "function") return priority;
  return run.observe(`${key}:priority`, () =>
    runUserCode(run, BEFORE_CALL, (deadline) => priority(stepContext(run, { scope }, deadline)))
      .then((given) => prioritySchema.parse(given))
      .catch((): Priority => "medium"),
  );
}

/** The log's decision on a call, or else a new one, which is logged unless it lets the call go ahead. */
async function checkOnce(run: Run, call: Call, progress: Progress, breakers: Breakers, approved?: Step): Promise<Step> {
  const key = approved || editOf(call, progress) ? `${call.key}:approved` : call.key;
  const recorded = recordedDecision(run, call, key);
  if (recorded) {
    await refuseOtherCall(run, call, recorded);
    return recorded;
  }
  refuseInReplay(run, `step "${call.name}"`);

  let step = interruption(run) ? plannedStep(call) : await checkCall(run, call, progress, approved);
  const interrupted = interruption(run);
  if (interrupted) step = { ...step, status: "failed", error: interrupted };
  else if (step.status === "planned" && !breakers.admits(step.tool)) {
    const message = `${step.tool} has failed several times in a row, so it was not called. Try again shortly.`;
    step = { ...step, status: "failed", error: { code: "circuit_open", message } };
  }
  if (step.status !== "planned") run.log({ type: "step.stopped", key, step, reviewRoles: call.review?.roles });
  return step;
}

/** A call that was begun is not checked again, since it may itself have made its preconditions false. */
function recordedDecision(run: Run, call: Call, key: string): Step | undefined {
  const stopped = findLogged(run, "step.stopped", key);
  if (stopped) return stopped.step;
  const intent = findLogged(run, "call.started", call.key);
  return intent && intendedStep(intent);
}

async function refuseOtherCall(run: Run, { tool, proposed }: Call, recorded: Step): Promise<void> {
  const comparable = run.recording && proposed !== undefined && recorded.args !== undefined;
  const args = comparable
    ? await conforming(tool.input, proposed).then(
        ({ json }) => json,
        () => proposed,
      )
    : recorded.args;
  const [now, then] = [`${tool.name} ${canonicalJson(args)}`, `${recorded.tool} ${canonicalJson(recorded.args)}`];
  if (now !== then) throw new FourfoldError("replay_diverged", `Step "${recorded.name}" is ${now}, and was ${then}.`);
}
