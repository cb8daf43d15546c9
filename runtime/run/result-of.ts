import { NO_CERTAINTY } from "../../core/certainty.js";
import type { Outcome, Result } from "../../core/result.js";
import { usageOf } from "../../models/run-model.js";
import type { ActiveRun } from "./active-run.js";
import { eventsOf } from "./create-run.js";

/** Completes a pattern's outcome with what the log knows: the route, and what the run has used. */
export function resultOf({ task, run }: Pick<ActiveRun, "task" | "run">, outcome: Outcome, ms: number): Result {
  const route = run.events("run.routed").at(-1)?.route ?? {
    pattern: task.pattern ?? "synthesizer",
    confidence: 0,
    reason: "The run ended before it was routed.",
  };
  const usage = { ...usageOf(run.events("model.called")), ms: Math.round(ms) };
  for (const part of outcome.parts ?? []) {
    for (const field of ["calls", "inputTokens", "cachedTokens", "outputTokens"] as const)
      usage[field] += part.usage[field];
  }
  const {
    status,
    answer,
    claims = [],
    certainty = NO_CERTAINTY,
    reply: _reply,
    handOver: _handOver,
    ...more
  } = outcome;
  const { steps = [], conflicts = [], gaps = [], removed = [] } = more;
  const wasAsked = eventsOf(run.recording ?? run.events("review.opened"), "review.opened").some(
    ({ review }) => review.consent || review.question,
  );
  // A request for more input needs a conversation to go on in, so one is begun if there is none.
  const isQuestion =
    outcome.pending ||
    (status === "needs_input" && !task.execute && outcome.error?.code !== "no_workflow") ||
    outcome.confirmation ||
    outcome.question ||
    wasAsked;
  const conversationId = task.conversationId ?? (isQuestion ? (task.parentId ?? run.id) : undefined);
  return {
    ...{ runId: run.id, pattern: route.pattern, status, answer, claims, certainty, route },
    ...{ ...more, steps, conflicts, gaps, removed, conversationId, usage },
  };
}
