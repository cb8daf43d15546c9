import type { PatternGraph } from "../../agents/graph.js";
import type { Pattern } from "../../core/route.js";
import { type Corpus, narrowed } from "../../evidence/corpus/corpus.js";
import type { Embedder } from "../../models/model.js";
import type { Database } from "../../store/database.js";
import { createGuard } from "../../workflows/guard/guard.js";
import { recallPlans } from "../learning/recall-plans.js";
import type { Settings } from "../options.js";
import type { GraphRunner } from "./graph-runner.js";

export interface Graphs {
  /** Runs the graph of the run's route. */
  run: GraphRunner;
  /** Starts loading a graph that will probably be needed. */
  preload(pattern: Pattern): void;
}

interface GraphDeps {
  settings: Settings;
  db: Database;
  corpus: Corpus;
  embedder?: Embedder;
}

/** LangGraph takes most of a second to import, so it and each graph are loaded on first use. */
export function createGraphs({ settings, db, corpus: whole, embedder }: GraphDeps): Graphs {
  const { workflows, sources } = settings;
  const guard = createGuard();
  const builders: Record<Pattern, (corpus: Corpus) => Promise<PatternGraph>> = {
    reasoner: async (corpus) =>
      (await import("../../agents/reasoner/graph.js")).reasonerGraph({ embedder, corpus, options: settings.reasoner }),
    synthesizer: async (corpus) =>
      (await import("../../agents/synthesizer/graph.js")).synthesizerGraph({ corpus, sources }),
    planner: async (corpus) =>
      (await import("../../agents/planner/graph.js")).plannerGraph({
        tools: settings.tools,
        workflows,
        corpus,
        guard,
        options: settings.planner,
        recall: (request, principal) => recallPlans(db, request, principal),
      }),
    executor: async () =>
      (await import("../../agents/executor/graph.js")).executorGraph({ workflows, tools: settings.tools, guard }),
  };

  const load = async (pattern: Pattern, corpus: Corpus): Promise<GraphRunner> => {
    const [graph, { graphRunner }] = await Promise.all([builders[pattern](corpus), import("./graph-runner.js")]);
    return graphRunner(graph, db);
  };
  const loaded: Partial<Record<Pattern, Promise<GraphRunner>>> = {};
  const runnerOf = (pattern: Pattern): Promise<GraphRunner> => {
    loaded[pattern] ??= load(pattern, whole);
    return loaded[pattern];
  };
  return {
    async run(run, journal) {
      const [{ pattern }, { filter }] = [run.route, run.task];
      // A run with a filter gets a graph of its own, so that no node can reach past the filter by forgetting it.
      return (await (filter ? load(pattern, narrowed(whole, filter)) : runnerOf(pattern)))(run, journal);
    },
    preload: (pattern) => void runnerOf(pattern).catch(() => {}),
  };
}
