// The graphs turn back by themselves from every fault that they foresee. One that escapes them, such as a failed query,
// leaves nothing that could undo the run's writes, so the run may not simply end.
import type { Run } from "../../core/run.js";
import type { Step, StepError } from "../../core/step.js";
import { loggedStep } from "../../workflows/guard/logged-calls.js";
import { describeCall } from "../../workflows/reviews.js";
import type { Stop } from "./graph-runner.js";

const KEY = "fault:";

/** Ends the run if it has left nothing behind, and otherwise asks a person. */
export function stopAfterFault(run: Run, error: StepError): Stop {
  const steps = run.recording ? [] : standingWrites(run);
  if (steps.length === 0) {
    return { outcome: { status: error.code === "cancelled" ? "cancelled" : "failed", answer: error.message, error } };
  }
  const summary =
    `The run broke off: ${error.message.replace(/\.?$/, ".")} ${account(steps)} Approve to let it go on from where ` +
    "it stopped, which repeats no write; reject to end it as failed, and put the rest right by hand.";
  const inEffect = steps.map(({ name, tool, args, output }) => ({ step: name, tool, args, output }));
  const key = `${KEY}${run.events("review.opened").length}`;
  return {
    outcome: { status: "awaiting_review", answer: summary, steps },
    review: { key, kind: "still_in_effect", priority: "urgent", summary, details: { inEffect } },
  };
}

/** How the run ends, if a person has said that it is not to go on. */
export function givenUp(run: Run): Stop | undefined {
  const closed = run.events("review.closed").at(-1);
  if (!closed?.key.startsWith(KEY) || closed.verdict.status === "approved") return undefined;
  const steps = standingWrites(run);
  const message = `The run broke off, and was not taken up again. ${account(steps)}`;
  return { outcome: { status: "failed", answer: message, steps, error: { code: "still_in_effect", message } } };
}

/** By the log alone, since the graph's state may be what cannot be read. */
function standingWrites(run: Run): Step[] {
  const succeeded = run.events("call.finished").filter(({ error }) => !error);
  return run
    .events("call.started")
    .filter(({ effect, undo }) => effect === "write" && !undo)
    .filter(({ key }) => !succeeded.some((call) => call.key.startsWith(`${key}:undo:`)))
    .flatMap(({ key }) => loggedStep(run, key) ?? [])
    .filter(({ status }) => status !== "failed");
}

function account(steps: Step[]): string {
  const state = ({ status }: Step): string => (status === "unknown" ? "may be" : "is still");
  return steps.map((step) => `Step ${describeCall(step)} ${state(step)} in effect.`).join(" ");
}
