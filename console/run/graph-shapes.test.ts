import type { StateGraph } from "@langchain/langgraph";
import { expect, test } from "vitest";
import { executorGraph } from "../../agents/executor/graph.js";
import { plannerGraph } from "../../agents/planner/graph.js";
import { reasonerGraph } from "../../agents/reasoner/graph.js";
import { synthesizerGraph } from "../../agents/synthesizer/graph.js";
import { PATTERNS } from "../../core/route.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { createGuard } from "../../workflows/guard/guard.js";
import { GRAPH_SHAPES } from "./graph-shapes.js";

const guard = createGuard();
const graphs = {
  reasoner: reasonerGraph(),
  synthesizer: synthesizerGraph({ corpus: {} as Corpus }),
  planner: plannerGraph({ tools: [], guard, recall: async () => [] }),
  executor: executorGraph({ workflows: [], guard }),
};

test.each(PATTERNS)("draws exactly the nodes and edges of the real %s", async (pattern) => {
  const real = await (graphs[pattern] as StateGraph<object>).compile().getGraphAsync();
  const named = (id: string) => id.replaceAll("__", "");
  const { nodes } = GRAPH_SHAPES[pattern];

  expect(Object.keys(nodes).sort()).toEqual(Object.keys(real.nodes).map(named).sort());
  const drawn = Object.entries(nodes).flatMap(([from, targets]) => targets.map((to) => `${from} > ${to}`));
  expect(drawn.sort()).toEqual(real.edges.map(({ source, target }) => `${named(source)} > ${named(target)}`).sort());
});
