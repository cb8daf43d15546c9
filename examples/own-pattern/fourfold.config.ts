import { Annotation, START, StateGraph } from "@langchain/langgraph";
import { defineConfig, definePattern, defineTool, type PatternAnswer } from "fourfold";
import { z } from "zod";

const pin = defineTool({
  name: "pin_briefing",
  description: "Pin a briefing to the team's board",
  effect: "write",
  input: z.object({ text: z.string() }),
  run: ({ text }, { state, runId }) => state("board").set(runId, text),
  undo: (_input, _output, { state, runId }) => state("board").delete(runId),
});

const State = Annotation.Root({
  points: Annotation<string[]>({ reducer: (all, more) => [...all, ...more], default: () => [] }),
  answer: Annotation<PatternAnswer>(),
});

const briefing = definePattern({
  name: "briefing",
  description: "Brief a new colleague on the shop's main policies, and pin the briefing to the board",
  examples: ["brief our new colleague", "put together a briefing on our policies", "onboard the new hire"],
  tools: [pin],
  graph(run) {
    const lookUp = (query: string) => async () => {
      const passages = await run.search(query, { limit: 1 });
      return { points: passages.flatMap(({ text }) => text.match(/^\w.*?\./m) ?? []) };
    };
    return new StateGraph(State)
      .addNode("returns", lookUp("return window"))
      .addNode("warranty", lookUp("warranty period"))
      .addNode("pin", async ({ points }) => {
        const text = points.map((point) => `- ${point}`).join("\n");
        await run.call(pin, { text }, { confirm: `Shall I pin this to the board?\n${text}` });
        return { answer: { text, claims: points.map((point) => ({ text: point, quotes: [point] })) } };
      })
      .addEdge(START, "returns")
      .addEdge(START, "warranty")
      .addEdge(["returns", "warranty"], "pin");
  },
});

export default defineConfig({ patterns: [briefing] });
