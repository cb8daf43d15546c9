import { FourfoldError } from "../../core/errors.js";
import type { ReviewRequest } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import type { Progress } from "../../workflows/guard/call.js";
import type { Guard } from "../../workflows/guard/guard.js";
import { observeOnce } from "../../workflows/observe-once.js";
import { waitReview } from "../../workflows/reviews.js";
import { calledOff, type Stop, stopAt, stopFor } from "../../workflows/rollback.js";
import { interruption } from "../../workflows/user-code.js";
import { type Asking, askingForWorkflow } from "../confirmation.js";
import type { Invocation } from "./invocation.js";
import { beginPass, type Hold, type Pass, type PassOptions } from "./pass.js";
import { positionOf } from "./site.js";
import { takeInOrder } from "./take-step.js";

/** Where a workflow stands when it can go no further. `steps` are the workflow's own. */
export type Standing = { steps: Step[] } & (
  | { done: Invocation }
  | { stop: Stop; failed?: Step }
  | { review: ReviewRequest }
  | { unconfirmed: Step; asking(): Promise<Asking | undefined> }
);

/**
 * Takes steps until the workflow ends, waits or must turn back. It needs no checkpoint between them: each is durable in
 * the log, from which the guard gives it back when this runs again after a crash.
 *
 * A run waits for one thing at a time. A write in doubt comes first, since a rollback must know whether to undo it. Then
 * come people. A message or a time-out that falls meanwhile is kept, and met when the run goes on.
 */
export async function takeWorkflow(
  run: Run,
  guard: Guard,
  invocation: Invocation,
  progress: Progress,
  options: PassOptions = {},
): Promise<Standing> {
  const pass = beginPass(run, guard, progress, options);
  const { done, holds = [], rests = [], ...taken } = await takeInOrder(pass, invocation);
  const steps = inOrderOfWriting(run, withEarlier(pass, taken.steps));
  if (done) return { steps, done };

  const doubt = holds.find(({ step }) => step.status === "unknown")?.review;
  if (doubt) return { steps, review: doubt };
  const failed = steps.find(({ error }) => error);
  const stop = failed ? stopAt(failed) : await stopBeforeWaiting(pass, holds);
  if (stop) return { steps: steps.map(calledOff), stop, failed };

  const unconfirmed = holds.flatMap((hold) => (hold.unconfirmed ? { ...hold.unconfirmed, waiting: hold.step } : []));
  const [held] = holds.filter((hold) => hold.review || hold.unconfirmed);
  if (held?.review) return { steps, review: held.review };
  if (held) {
    const asking = (): Promise<Asking | undefined> =>
      askingForWorkflow(run, invocation, progress, { unconfirmed, rests, first: pass.first, lists: pass.lists });
    return { steps, unconfirmed: held.step, asking };
  }
  if (holds.length > 0)
    return {
      steps,
      review: waitReview(
        holds.map(({ step }) => step),
        progress.verdicts,
      ),
    };
  throw new FourfoldError(
    "replay_diverged",
    `The replay came to a step of ${invocation.workflow.name}, and the run did not.`,
  );
}

/** A run that has been cancelled, or is out of time, turns back now and not when its wait ends. */
async function stopBeforeWaiting({ run, progress }: Pass, holds: Hold[]): Promise<Stop | undefined> {
  if (!holds.some(({ step }) => step.wait)) return undefined;
  const error = await observeOnce(run, `stopped:${Object.keys(progress.verdicts).length}`, () => interruption(run));
  return error && stopFor(error, "failed");
}

/** A step of an earlier pass is never dropped, whether or not this one came to it. */
function withEarlier({ known }: Pass, steps: Step[]): Step[] {
  const met = new Set(steps.map(({ key }) => positionOf(key)));
  return [...steps, ...[...known].flatMap(([position, step]) => (met.has(position) ? [] : step))];
}

/** Steps stand as they were defined, except that writes stand in the order in which they were made, to be undone backwards. */
function inOrderOfWriting(run: Run, steps: Step[]): Step[] {
  const began = ({ key, effect }: Step): number | undefined =>
    effect === "write" ? Object(run.find("call.started", key)).seq : undefined;
  const writes = steps.filter(began).sort((a, b) => (began(b) ?? 0) - (began(a) ?? 0));
  return steps.map((step) => (began(step) && writes.pop()) || step);
}
