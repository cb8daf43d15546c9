import type { PatternGraph, PatternRun } from "../agents/graph.js";
import type { Outcome } from "../core/result.js";
import type { ReviewRequest } from "../core/review.js";
import type { Pattern } from "../core/route.js";
import type { CheckpointSink } from "../store/checkpoints/saver.js";
import { createGuard } from "../workflows/guard.js";
import { recallPlans } from "./learning/recall-plans.js";
import type { Services } from "./services.js";

/** Where a graph stopped: at its end, or at a review, with what to show meanwhile. */
export interface Stop {
  outcome: Outcome;
  review?: ReviewRequest;
}

export interface Graphs {
  /** Runs the graph of the run's route, from its checkpoint if it has one. */
  run(run: Omit<PatternRun, "awaitReview">, journal: CheckpointSink): Promise<Stop>;
  /** Starts loading a graph that will probably be needed. */
  preload(pattern: Pattern): void;
}

/** LangGraph takes most of a second to import, so it and each graph are loaded on first use. */
export function createGraphs(services: Pick<Services, "settings" | "db" | "corpus" | "embedder">): Graphs {
  const { settings, db, corpus, embedder } = services;
  const { workflows, sources } = settings;
  const guard = createGuard();
  const builders: Record<Pattern, () => Promise<PatternGraph>> = {
    reasoner: async () =>
      (await import("../agents/reasoner/graph.js")).reasonerGraph({ embedder, options: settings.reasoner }),
    synthesizer: async () => (await import("../agents/synthesizer/graph.js")).synthesizerGraph({ corpus, sources }),
    planner: async () =>
      (await import("../agents/planner/graph.js")).plannerGraph({
        tools: settings.tools,
        guard,
        options: settings.planner,
        recall: (request, principal) => recallPlans(db, request, principal),
      }),
    executor: async () => (await import("../agents/executor/graph.js")).executorGraph({ workflows, guard }),
  };

  const load = async (pattern: Pattern): Promise<Graphs["run"]> => {
    const [graph, { graphRunner }] = await Promise.all([builders[pattern](), import("./graph-runner.js")]);
    return graphRunner(graph, db);
  };
  const loaded: Partial<Record<Pattern, Promise<Graphs["run"]>>> = {};
  const runnerOf = (pattern: Pattern): Promise<Graphs["run"]> => {
    loaded[pattern] ??= load(pattern);
    return loaded[pattern];
  };
  return {
    run: async (run, journal) => (await runnerOf(run.route.pattern))(run, journal),
    preload: (pattern) => void runnerOf(pattern).catch(() => {}),
  };
}
