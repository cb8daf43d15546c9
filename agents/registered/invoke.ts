import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import { FourfoldError } from "../../core/errors.js";
import type { PatternRun } from "../graph.js";
import { isolated, untraced } from "../isolation.js";
import type { PatternContext, PatternDefinition } from "./definition.js";
import type { Pass } from "./pass.js";

/** The steps that a registered pattern's graph may take. Nodes that run side by side are one step. Past it, the run fails and is undone. @limit Workflows */
const MAX_PATTERN_STEPS = 1000;

const EXPLANATIONS: Record<string, string> = {
  GRAPH_RECURSION_LIMIT: `Its graph took ${MAX_PATTERN_STEPS} steps and did not end. Look for a loop with no way out.`,
  MISSING_CHECKPOINTER:
    'Its graph called interrupt(). To ask a person, give run.call `confirm` or `approval`, or answer with "needs_input".',
};

/** Runs the user's graph, and gives its `answer`. It may be built on another copy of LangGraph than ours. */
export async function invokeGraph(
  definition: PatternDefinition,
  context: PatternContext,
  run: PatternRun,
  pass: Pass,
): Promise<unknown> {
  const callbacks = [new NodeWatcher(run, pass), ...(untraced().callbacks ?? [])];
  const config = { recursionLimit: MAX_PATTERN_STEPS, signal: pass.signal, callbacks };
  try {
    return await isolated(async () => {
      const built = Object(await definition.graph(context));
      const graph = typeof built.compile === "function" ? built.compile() : built;
      if (typeof graph.invoke !== "function")
        throw new FourfoldError("invalid_definition", "Its graph function must return a StateGraph.");
      const state = await graph.invoke({}, config);
      if (state?.__interrupt__)
        throw new FourfoldError("invalid_definition", String(EXPLANATIONS.MISSING_CHECKPOINTER));
      return state?.answer;
    });
  } catch (thrown) {
    const explanation = EXPLANATIONS[Object(thrown).lc_error_code];
    throw explanation ? new FourfoldError("invalid_definition", explanation) : thrown;
  }
}

/** Logs the path that the graph takes, each visit once however many passes there are. */
class NodeWatcher extends BaseCallbackHandler {
  name = "fourfold_nodes";
  override awaitHandlers = true;
  readonly #run: PatternRun;
  readonly #pass: Pass;
  readonly #visited: string[];
  readonly #begun = new Set<string>();

  constructor(run: PatternRun, pass: Pass) {
    super();
    this.#run = run;
    this.#pass = pass;
    this.#visited = run.events("node.entered").map(({ node }) => node);
  }

  override async handleChainStart(
    _chain: unknown,
    _input: unknown,
    _id: string,
    _parentId?: string,
    tags: string[] = [],
    metadata: Record<string, unknown> = {},
  ): Promise<void> {
    const isNode = tags.some((tag) => tag.startsWith("graph:step:")) && !tags.includes("langsmith:hidden");
    if (!isNode || this.#pass.signal.aborted) return;
    const node = String(metadata.langgraph_node);
    const task = String(metadata.langgraph_checkpoint_ns);
    // A node that is tried again may have left a write under way, which it would otherwise make once more.
    if (this.#begun.has(task)) await this.#pass.settle();
    if (this.#pass.signal.aborted) return;
    this.#begun.add(task);
    this.#pass.keys.begin(task);
    const before = this.#visited.indexOf(node);
    if (before >= 0) this.#visited.splice(before, 1);
    else this.#run.log({ type: "node.entered", node });
    // A graph that never waits would keep the timers of the lease and the budget from firing.
    await new Promise(setImmediate);
  }
}
