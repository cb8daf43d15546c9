import type { Run } from "../core/run.js";
import type { Step } from "../core/step.js";
import { createBreakers } from "./breakers.js";
import type { Call, CallResult, Progress } from "./call.js";
import { clearance } from "./clearance.js";
import { evaluate, failureOf } from "./evaluate.js";
import { stepAfter } from "./logged-steps.js";
import { perform } from "./perform.js";
import { recall, refuseInReplay } from "./recall.js";
import { unknownOutcomeReview, verdictCheck, verdictError } from "./reviews.js";
import { isInEffect } from "./rollback.js";
import type { Tool } from "./tool.js";

/**
 * The only way in which a run reaches the world. Both methods read the log first, so asking again after a crash, after
 * a review or in a replay never repeats an effect. They throw only when the run can no longer commit, or diverges.
 */
export interface Guard {
  /** Authority, schema, preconditions, rules, approval, the committed intent, the call, and its verification. */
  call(run: Run, call: Call, progress: Progress): Promise<CallResult>;
  /** Gives the step as `undone` or `undo_failed`. A later `round` tries a failed undo again, with the same key. */
  undo(run: Run, step: Step, tool: Tool, round: number): Promise<Step>;
}

const OUTPUT_LOST = { code: "output_lost", message: "Its undo needs the output of the call, which was lost." };

export function createGuard(): Guard {
  const breakers = createBreakers();
  // Outputs that the log could not hold, by step key. The undo that follows still needs them.
  const unlogged = new WeakMap<Run, Map<string, { output?: unknown }>>();

  return {
    async call(run, call, progress) {
      const cleared = await clearance(run, call, progress, breakers);
      if (cleared.step.status !== "planned") return cleared;

      const { key, tool } = call;
      let given: { output: unknown } | undefined;
      const outcome = await perform(run, {
        key,
        tool,
        step: cleared.step,
        undo: false,
        idempotencyKey: idempotencyKey(run, key),
        invoke: (context) => tool.run(structuredClone(cleared.step.args), context),
        onAnswer({ healthy, output }) {
          if (healthy !== undefined) breakers.record(tool.name, healthy);
          given = { output };
        },
      });
      if (outcome.effect === "made" && given) unlogged.set(run, new Map(unlogged.get(run)).set(key, given));

      const step = stepAfter(cleared.step, outcome);
      if (step.status === "unknown") return askWhetherItHappened(run, call, step, progress);
      return { step: step.status === "completed" ? await verify(run, call, withEvidence(run, step)) : step };
    },

    async undo(run, step, tool, round) {
      const outcome = recall(run, "call.finished", step.key);
      const kept = unlogged.get(run)?.get(step.key) ?? (outcome?.error ? undefined : structuredClone(outcome));
      const { error } = await perform(run, {
        key: `${step.key}:undo:${round}`,
        tool,
        step,
        undo: true,
        idempotencyKey: idempotencyKey(run, `${step.key}:undo`),
        // Called without the output, an undo could do nothing and still report success.
        obstacle: kept ? undefined : OUTPUT_LOST,
        invoke: (context) => tool.undo?.(structuredClone(step.args), kept?.output, context),
      });
      return error ? { ...step, status: "undo_failed", error } : { ...step, status: "undone" };
    },
  };
}

function idempotencyKey(run: Run, key: string): string {
  return `${run.id}:${key}`;
}

function askWhetherItHappened(run: Run, call: Call, step: Step, { steps, verdicts }: Progress): CallResult {
  // A run that was told to stop will not go on whatever the answer is, so its rollback reports the doubt.
  if (step.error?.code === "cancelled" || step.error?.code === "budget_exceeded") return { step };
  const review = unknownOutcomeReview(step, idempotencyKey(run, step.key), steps.filter(isInEffect), call.review);
  const verdict = verdicts[review.key];
  if (!verdict) return { step, review };

  const checks = [...step.checks, verdictCheck("verification", verdict)];
  if (verdict.status === "approved") return { step: { ...step, status: "completed", checks, error: undefined } };
  if (verdict.status !== "rejected") return { step: { ...step, error: verdictError(verdict, `step "${step.name}"`) } };
  const message = `${step.error?.message} A reviewer found that it did not take effect.`;
  return { step: { ...step, status: "failed", checks, error: { code: "review_rejected", message } } };
}

function withEvidence(run: Run, step: Step): Step {
  if (step.output === undefined) return step;
  const text = typeof step.output === "string" && step.output.trim() ? step.output : JSON.stringify(step.output);
  const { id } = run.addEvidence({
    kind: "observation",
    source: step.tool,
    title: step.name,
    text,
    sourceType: "system_of_record",
  });
  return { ...step, evidenceId: id };
}

async function verify(run: Run, call: Call, step: Step): Promise<Step> {
  let check = recall(run, "step.verified", step.key)?.check;
  if (!check) {
    if (!call.verify) return step;
    refuseInReplay(run, `the verification of step "${step.name}"`);
    check = await evaluate(run, call, { kind: "verification", name: "the outcome is as expected" }, (context) =>
      call.verify?.(structuredClone(step.output), context),
    );
    run.log({ type: "step.verified", key: step.key, step: step.name, check });
  }
  const checks = [...step.checks, check];
  if (check.passed) return { ...step, checks };
  const status = step.effect === "write" ? "unverified" : "failed";
  return { ...step, status, checks, error: failureOf(step.name, check) };
}
