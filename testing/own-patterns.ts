import { Annotation, START, StateGraph } from "@langchain/langgraph";
import { z } from "zod";
import { definePattern, type PatternAnswer, type PatternContext } from "../agents/registered/definition.js";
import { defineTool, type Tool } from "../workflows/tool.js";

export const OwnState = Annotation.Root({
  count: Annotation<number>({ reducer: (sum, more) => sum + more, default: () => 0 }),
  answer: Annotation<PatternAnswer>(),
});

/** A graph of one node, which gives what `work` does. */
export function oneNode(work: () => unknown) {
  return new StateGraph(OwnState)
    .addNode("only", async () => ({ answer: (await work()) as PatternAnswer }))
    .addEdge(START, "only");
}

/** Tools that record their effects, and a pattern whose graph each test sets. */
export function ownBench() {
  const effects: string[] = [];
  const input = z.object({ item: z.string() });
  const write = (name: string, more: Partial<Tool<{ item: string }, string, { item: string }>> = {}) =>
    defineTool({
      ...{ name, description: name, effect: "write", input },
      run: ({ item }) => {
        if (item === "broken") throw new Error("out of stock");
        effects.push(`${name} ${item}`);
        return `The ${item} is booked.`;
      },
      undo: ({ item }) => void effects.push(`undo ${item}`),
      ...more,
    });
  const tools = {
    book: write("book"),
    pay: write("pay", { roles: ["cashier"] }),
    sign: write("sign", { confirm: true, rules: [{ name: "it is open", check: () => bench.isOpen }] }),
    slow: write("slow", {
      run: ({ item }) => new Promise((done) => setTimeout(() => done(`Booked ${effects.push(`slow ${item}`)}.`), 30)),
    }),
    hang: write("hang", { timeoutMs: 20, run: () => new Promise(() => {}) }),
  };
  const bench = {
    ...{ effects, isOpen: true },
    ...tools,
    graph: (_run: PatternContext): ReturnType<Parameters<typeof definePattern>[0]["graph"]> => oneNode(() => "Done."),
    pattern: definePattern({
      name: "trip",
      description: "Arrange a business trip with its flight and hotel",
      examples: ["arrange my trip to Oslo", "organise a business trip", "I need a flight and a hotel for my trip"],
      tools: Object.values(tools),
      graph: (run) => bench.graph(run),
    }),
    /** Sets the graph to one node, and forgets the effects so far. */
    does(work: (run: PatternContext) => unknown): void {
      effects.length = 0;
      bench.graph = (run) => oneNode(() => work(run));
    },
  };
  return bench;
}
