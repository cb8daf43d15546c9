import { Annotation, Command, interrupt, MemorySaver, StateGraph } from "@langchain/langgraph";
import { createAgent, FakeToolCallingModel, ToolMessage } from "langchain";
import { expect, test } from "vitest";
import type { Result } from "../core/result.js";
import { testApp } from "../testing/app.js";
import { alice, bob, createDesk } from "../testing/desk.js";
import { fourfoldTool } from "./langchain.js";

const { workflows, effectsOn } = createDesk();
const app = await testApp({ workflows });

async function repliesTo(...requests: string[]): Promise<ToolMessage[]> {
  const calls = requests.map((request, index) => ({ id: `call-${index}`, name: "fourfold", args: { request } }));
  const model = new FakeToolCallingModel({ toolCalls: [calls, []] });
  const agent = createAgent({ model, tools: [fourfoldTool(app, { principal: alice })] });
  const { messages } = await agent.invoke({ messages: [{ role: "user", content: "See to these." }] });
  const replies = messages.filter(ToolMessage.isInstance);
  expect(replies.map(({ tool_call_id }) => tool_call_id)).toEqual(calls.map(({ id }) => id));
  return replies;
}

test("answers every call id when one of two parallel calls is rejected as invalid", async () => {
  const [rejected, made] = await repliesTo(" ", "refund order 1");
  expect(rejected?.content).toContain("The request is empty");
  expect([made?.artifact.status, effectsOn("1")]).toEqual(["completed", ["refund"]]);
});

test("answers two parallel calls that both wait, and carries out only the one that is approved", async () => {
  const [first, second] = await repliesTo("refund order 91", "refund order 92");
  const results = await Promise.all([
    app.decide(first?.artifact.review.id, { decision: "reject", principal: bob }),
    app.decide(second?.artifact.review.id, { decision: "approve", principal: bob }),
  ]);
  expect(results.map(({ status }) => status)).toEqual(["refused", "completed"]);
  expect([effectsOn("91"), effectsOn("92")]).toEqual([[], ["refund"]]);
});

test("resumes two approvals inside a host's subgraph where they waited, and runs nothing earlier again", async () => {
  const State = Annotation.Root({ result: Annotation<Result>() });
  const inner = new StateGraph(State)
    .addNode("begin", async () => ({ result: await app.execute("two_approvals", { orderId: "3" }) }))
    .addNode("approve", async ({ result }) => ({
      result: await app.decide(result.review?.id ?? "", { decision: interrupt(result.review?.summary) }),
    }))
    .addEdge("__start__", "begin")
    .addEdge("begin", "approve")
    .addConditionalEdges("approve", ({ result }) => (result.status === "awaiting_review" ? "approve" : "__end__"))
    .compile();
  const outer = new StateGraph(State)
    .addNode("inner", inner)
    .addEdge("__start__", "inner")
    .compile({ checkpointer: new MemorySaver() });
  const thread = { configurable: { thread_id: "theirs" } };

  await outer.invoke({}, thread);
  expect(effectsOn("3")).toEqual([]);
  await outer.invoke(new Command({ resume: "approve" }), thread);
  expect(effectsOn("3")).toEqual(["reserve"]);
  const { result } = await outer.invoke(new Command({ resume: "approve" }), thread);
  expect([result.status, effectsOn("3")]).toEqual(["completed", ["reserve", "refund"]]);
});
