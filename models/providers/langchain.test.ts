import { AIMessage, type BaseMessage } from "@langchain/core/messages";
import type { ChatResult } from "@langchain/core/outputs";
import { FakeListChatModel } from "@langchain/core/utils/testing";
import { expect, it } from "vitest";
import { z } from "zod";
import { loggingRun } from "../../testing/provider-run.js";
import type { RunModel } from "../model.js";
import { resolveModel } from "../resolve.js";
import { createRunModel } from "../run-model.js";

const prompt = { key: "count:1", system: "Be brief.", prompt: "Count." };

async function answering(reply: (messages: BaseMessage[]) => AIMessage, run = loggingRun()): Promise<RunModel> {
  class Chat extends FakeListChatModel {
    model = "small";
    apiKey = "hunter2hunter2";
    override async _generate(messages: BaseMessage[]): Promise<ChatResult> {
      return { generations: [{ text: "", message: reply(messages) }] };
    }
  }
  return createRunModel(await resolveModel(new Chat({ responses: [] })), run, {});
}

it("gets typed output and usage from a LangChain model, which is shown the schema", async () => {
  const run = loggingRun();
  const usage_metadata = { input_tokens: 7, output_tokens: 3, total_tokens: 10 };
  const model = await answering(([system]) => {
    expect(system!.text).toMatch(/^Be brief.*"count"/s);
    return new AIMessage({ content: [{ type: "text", text: '{"count":2}' }], usage_metadata });
  }, run);
  expect(await model.object({ ...prompt, schema: z.object({ count: z.int() }) })).toEqual({ count: 2 });
  expect(run.logged).toMatchObject([{ model: "fake-list:small", usage: { inputTokens: 7, outputTokens: 3 } }]);
});

it("streams", async () => {
  const model = await resolveModel(new FakeListChatModel({ responses: ["abc"] }));
  const deltas: string[] = [];
  const onText = (delta: string) => deltas.push(delta);
  expect(await createRunModel(model, loggingRun(), {}).text({ ...prompt, onText })).toBe("abc");
  expect(deltas).toEqual(["a", "b", "c"]);
});

it.each([
  [{ finish_reason: "length" }, "model_truncated"],
  [{ stop_reason: "refusal" }, "model_refusal"],
  [{ finishReason: "SAFETY" }, "model_refusal"],
])("names the stop reason %j", async (response_metadata, code) => {
  const model = await answering(() => new AIMessage({ content: "", response_metadata }));
  await expect(model.text(prompt)).rejects.toMatchObject({ code });
});

it("names an error, hides the key, and adds no retries to LangChain's", async () => {
  let calls = 0;
  const model = await answering(() => {
    calls++;
    throw Object.assign(new Error("Slow down, hunter2hunter2"), { status: 429 });
  });
  await expect(model.text(prompt)).rejects.toThrow("is rate limited (429 Slow down, ***)");
  expect(calls).toBe(1);
});
