import type { PatternGraph } from "../../agents/graph.js";
import type { PatternDefinition } from "../../agents/registered/definition.js";
import type { Pattern } from "../../core/route.js";
import { type Corpus, narrowed } from "../../evidence/corpus/corpus.js";
import type { Embedder } from "../../models/model.js";
import type { Database } from "../../store/database.js";
import { createGuard, type Guard } from "../../workflows/guard/guard.js";
import { recallPlans } from "../learning/recall-plans.js";
import { allTools, type Settings } from "../options.js";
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

/** The door by which every pattern comes in: it builds its graph from the parts of a Fourfold. */
type Builder = (parts: GraphDeps & { guard: Guard }) => Promise<PatternGraph>;

const reasoner: Builder = async ({ embedder, corpus, settings }) =>
  (await import("../../agents/reasoner/graph.js")).reasonerGraph({ embedder, corpus, options: settings.reasoner });

const synthesizer: Builder = async ({ corpus, settings: { sources } }) =>
  (await import("../../agents/synthesizer/graph.js")).synthesizerGraph({ corpus, sources });

const planner: Builder = async ({ db, corpus, guard, settings }) =>
  (await import("../../agents/planner/graph.js")).plannerGraph({
    tools: settings.tools,
    workflows: settings.workflows,
    corpus,
    guard,
    options: settings.planner,
    recall: (request, principal) => recallPlans(db, request, principal),
  });

const executor: Builder = async ({ guard, settings }) =>
  (await import("../../agents/executor/graph.js")).executorGraph({
    workflows: settings.workflows,
    // It also undoes a write of any pattern that answered late.
    tools: allTools(settings),
    guard,
  });

/** With no definition, the graph can still undo what a run wrote before its pattern was removed. */
function registered(definition?: PatternDefinition): Builder {
  return async ({ corpus, guard, settings }) =>
    (await import("../../agents/registered/graph.js")).registeredGraph({
      definition,
      corpus,
      guard,
      tools: allTools(settings),
    });
}

/** LangGraph takes most of a second to import, so it and each graph are loaded on first use. */
export function createGraphs({ settings, db, corpus: whole, embedder }: GraphDeps): Graphs {
  const guard = createGuard();
  const builders = new Map<string, Builder>([
    ...Object.entries({ reasoner, synthesizer, planner, executor }),
    ...settings.patterns.map((definition) => [definition.name, registered(definition)] as const),
  ]);

  const load = async (pattern: Pattern, corpus: Corpus): Promise<GraphRunner> => {
    const build = builders.get(pattern) ?? registered();
    const [graph, { graphRunner }] = await Promise.all([
      build({ settings, db, corpus, embedder, guard }),
      import("./graph-runner.js"),
    ]);
    return graphRunner(graph, db);
  };
  const loaded = new Map<Pattern, Promise<GraphRunner>>();
  const runnerOf = (pattern: Pattern): Promise<GraphRunner> => {
    const runner = loaded.get(pattern) ?? load(pattern, whole);
    loaded.set(pattern, runner);
    return runner;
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
