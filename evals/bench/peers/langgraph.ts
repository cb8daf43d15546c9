import { Annotation, StateGraph } from "@langchain/langgraph";
import { PostgresSaver } from "@langchain/langgraph-checkpoint-postgres";
import { type Contender, STEP_NAMES } from "../contender.js";

export const contender: Contender = async (url, work) => {
  const checkpointer = PostgresSaver.fromConnString(url);
  await checkpointer.setup();
  const graph = new StateGraph(Annotation.Root({ id: Annotation<string>(), done: Annotation<number>() }))
    .addSequence(STEP_NAMES.map((name, index) => [name, async ({ id }) => (await work(id)) && { done: index + 1 }]))
    .addEdge("__start__", "one")
    .compile({ checkpointer });
  return async (id) => {
    const { done } = await graph.invoke({ id, done: 0 }, { configurable: { thread_id: id }, durability: "sync" });
    return done === STEP_NAMES.length;
  };
};
