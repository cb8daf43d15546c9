import { Annotation, StateGraph } from "@langchain/langgraph";
import { PostgresSaver } from "@langchain/langgraph-checkpoint-postgres";
import { type Contender, STEP_NAMES } from "../contender.js";

export const contender: Contender = async (url) => {
  const checkpointer = PostgresSaver.fromConnString(url);
  await checkpointer.setup();
  const graph = new StateGraph(Annotation.Root({ done: Annotation<number>() }))
    .addSequence(STEP_NAMES.map((name, index) => [name, () => ({ done: index + 1 })]))
    .addEdge("__start__", "one")
    .compile({ checkpointer });
  return async (id) => {
    const { done } = await graph.invoke({ done: 0 }, { configurable: { thread_id: id }, durability: "sync" });
    return done === STEP_NAMES.length;
  };
};
