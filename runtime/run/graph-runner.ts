import { interrupt } from "@langchain/langgraph";
import type { PatternGraph, PatternRun } from "../../agents/graph.js";
import { isolated, untraced } from "../../agents/isolation.js";
import { FourfoldError } from "../../core/errors.js";
import type { Outcome, Result } from "../../core/result.js";
import { editedKey, type ReviewRequest, statusWhile, verdictForRun } from "../../core/review.js";
import { type CheckpointSink, Saver } from "../../store/checkpoints/saver.js";
import type { Database } from "../../store/database.js";

/**
 * Nodes that a run passes without a wait. Patterns bound their own loops, so this only stops a runaway. @limit
 * Workflows
 */
const MAX_NODES = 10_000;

/** Where a graph stopped: at its end, or at a review, with what to show meanwhile. */
export interface Stop {
  outcome: Outcome;
  review?: ReviewRequest;
  /** The turn answered a confirmation, and gives the Result of the run that had asked. */
  continued?: Result;
}

/** Runs a graph, from its checkpoint if it has one. */
export type GraphRunner = (run: Omit<PatternRun, "awaitReview">, journal: CheckpointSink) => Promise<Stop>;

export function graphRunner(graph: PatternGraph, db: Database): GraphRunner {
  const checkpointer = new Saver(db);
  const compiled = graph.compile({ checkpointer });

  return async (base, journal) => {
    let waiting: Stop | undefined;
    const run: PatternRun = {
      ...base,
      // The verdict comes from the log, not from a resume value, so only a logged decision can let a run go on.
      awaitReview(review, meanwhile) {
        const closed = (base.recording ?? base.events("review.closed")).findLast(
          (event) => event.type === "review.closed" && [review.key, editedKey(review.key)].includes(event.key),
        );
        if (closed?.type === "review.closed") return verdictForRun(closed);
        waiting = { review, outcome: { ...meanwhile, status: statusWhile(review) } };
        return interrupt(review.key);
      },
    };
    const config = { configurable: { thread_id: run.id, run, journal }, durability: "sync", recursionLimit: MAX_NODES };
    const input = (await checkpointer.getTuple(config)) ? null : ((await isolated(() => graph.begin?.(run))) ?? {});
    const { outcome } = await isolated(() => compiled.invoke(input, { ...config, ...untraced() }));
    if (waiting) return waiting;
    if (!outcome) throw new FourfoldError("internal", `The ${run.route.pattern} ended without an outcome.`);
    return { outcome };
  };
}
