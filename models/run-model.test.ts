import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { FourfoldError } from "../core/errors.js";
import { asStored } from "../core/json.js";
import { loggingRun } from "../testing/provider-run.js";
import type { Model, ModelReply, ModelRequest } from "./model.js";
import { createRunModel, usageOf } from "./run-model.js";
import { scriptedModel } from "./scripted.js";

const prompt = { key: "count:1", system: "Be brief.", prompt: "Count." };
const counted = { ...prompt, schema: z.object({ count: z.int(), note: z.string().optional() }) };
const usage = { inputTokens: 60, cachedTokens: 10, outputTokens: 40 };
const forbidden = scriptedModel(() => expect.unreachable("The model was called."));
const hung = scriptedModel(() => new Promise(() => {}));

function replying(reply: Partial<ModelReply>): Model {
  return { id: "test:fixed", generate: async () => ({ text: "", stop: "end", usage, ...reply }) };
}

function inTurn(...replies: unknown[]): Model {
  return scriptedModel(() => replies.shift());
}

function outcomes(calls: Promise<unknown>[]): Promise<unknown[]> {
  return Promise.all(calls.map((call) => call.catch((error) => error.code)));
}

describe("typed output", () => {
  it.each([
    '```json\n{"count": 2}\n```',
    'Sure {as you wish:\n```\n{"count": 2}\n```\nSee [1].',
    '<think>Perhaps {"count": 1}?</think>\n{"count": 2}',
    'Perhaps\n```json\n{"count": 1}\n```\n</think>{"count": 2}',
    'It is {"count": 2, "note": "a } and a \\" too"}, see [1].',
    '{"count": 1} No, sorry: {"count": 2}',
    '{"count": 2, "note": "</think> ```"}',
  ])("is read from %j", async (text) => {
    expect(await createRunModel(inTurn(text), loggingRun(), { calls: 1 }).object(counted)).toMatchObject({ count: 2 });
  });

  it.each(['<think>Perhaps {"count": 1}', '{"rejected": {"count": 1}, "count": ', "null"])(
    "is not read from %j",
    async (text) => {
      const run = loggingRun();
      const call = createRunModel(replying({ text }), run, {}).object(counted);
      await expect(call).rejects.toMatchObject({ code: "model_invalid_output" });
      expect(run.logged).toHaveLength(2);
    },
  );

  it("is read from a tool call's arguments", async () => {
    const model = replying({
      text: "Here.",
      stop: "tool_call",
      toolCalls: [{ id: "1", name: "x", args: { count: 2 } }],
    });
    expect(await createRunModel(model, loggingRun(), {}).object(counted)).toEqual({ count: 2 });
  });

  it("is repaired by showing the model its mistake, under a key of its own", async () => {
    const run = loggingRun();
    const reply = vi.fn(({ messages }: ModelRequest) => ({ count: messages.length > 1 ? 2 : "two" }));
    expect(await createRunModel(scriptedModel(reply), run, {}).object(counted)).toEqual({ count: 2 });
    expect(reply.mock.calls[1]![0].messages.slice(1)).toEqual([
      { role: "assistant", content: '{"count":"two"}' },
      { role: "user", content: expect.stringContaining("count: Invalid input") },
    ]);
    expect(run.events("model.called").map(({ key }) => key)).toEqual(["count:1", "count:1:repair"]);
  });
});

describe("text", () => {
  it("is cleaned, in plain replies and in JSON escapes", async () => {
    const model = createRunModel(inTurn("a\0b\ud83d", { count: 1, note: "\0" }), loggingRun(), {});
    expect(await model.text(prompt)).toBe("a\uFFFDb\uFFFD");
    expect((await model.object(counted)).note).toBe("\uFFFD");
  });

  it.each([
    ["\n<think>Hm.</think>\n\nHi 😀\0", "Hi 😀\uFFFD"],
    ["<this> is <think>kept</think>", "<this> is <think>kept</think>"],
    ["<th", "<th"],
  ])("streams %j as what it returns, however it is split", async (text, visible) => {
    const splitting: Model = {
      id: "test:splitting",
      async generate({ onText }) {
        for (const unit of text.split("")) onText?.(unit);
        return { text, stop: "end", usage };
      },
    };
    for (const model of [splitting, replying({ text })]) {
      const deltas: string[] = [];
      const onText = (delta: string) => deltas.push(delta);
      expect(await createRunModel(model, loggingRun(), {}).text({ ...prompt, onText })).toBe(visible);
      expect(deltas.join("")).toBe(visible);
    }
  });
});

describe("the log", () => {
  it("holds a failed call, with what it cost", async () => {
    const run = loggingRun();
    await outcomes([createRunModel(replying({ text: "No.", stop: "refusal" }), run, {}).text(prompt)]);
    expect(run.logged).toMatchObject([{ model: "test:fixed", text: "No.", error: { code: "model_refusal" } }]);
    expect(usageOf(run.events("model.called"))).toMatchObject({ calls: 1, ...usage });
  });

  it("names any error of a model, without its secrets", async () => {
    const run = loggingRun();
    const model = scriptedModel(() => Promise.reject(new Error("Bad key sk-abcdefghijkl")));
    await expect(createRunModel(model, run, {}).text(prompt)).rejects.toThrow("Bad key ***");
    expect(run.logged).toMatchObject([{ error: { code: "model_unavailable" } }]);
  });
});

describe("a signal", () => {
  it("stops one call or all, even of a model that ignores it", async () => {
    const [whole, one] = [new AbortController(), new AbortController()];
    const model = createRunModel(hung, loggingRun({ signal: whole.signal }), {});
    const [first, second] = [model.text({ ...prompt, signal: one.signal }), model.text(prompt)];
    one.abort();
    await expect(first).rejects.toMatchObject({ code: "cancelled" });
    whole.abort(new FourfoldError("budget_exceeded", "Out of time."));
    await expect(second).rejects.toThrow("Out of time.");
  });
});

describe("a budget", () => {
  it("admits exactly its number of parallel calls, and none after a resume", async () => {
    const run = loggingRun();
    const model = createRunModel(replying({ text: "ok" }), run, { calls: 2 });
    const calls = [1, 2, 3].map((n) => model.text({ ...prompt, key: `count:${n}` }));
    expect(await outcomes(calls)).toEqual(["ok", "ok", "budget_exceeded"]);
    expect(usageOf(run.events("model.called")).calls).toBe(2);
    const resumed = createRunModel(forbidden, loggingRun({ logged: run.logged }), { calls: 2 });
    await expect(resumed.text(prompt)).rejects.toThrow("Raise budget.calls");
  });

  it("counts a repair", async () => {
    const call = createRunModel(inTurn("?", { count: 1 }), loggingRun(), { calls: 1 }).object(counted);
    await expect(call).rejects.toMatchObject({ code: "budget_exceeded" });
  });

  it("limits a reply to the tokens that are left, and then admits no call", async () => {
    const fixed = replying({ text: "ok" });
    const generate = vi.spyOn(fixed, "generate");
    const model = createRunModel(fixed, loggingRun(), { tokens: 200 });
    await model.text(prompt);
    await model.text(prompt);
    await expect(model.text(prompt)).rejects.toThrow("Raise budget.tokens");
    expect(generate.mock.calls.map(([{ maxTokens }]) => maxTokens)).toEqual([195, 95]);
  });

  it("is blamed for a cut-off that it caused", async () => {
    const call = createRunModel(replying({ stop: "length" }), loggingRun(), { tokens: 100 }).text(prompt);
    await expect(call).rejects.toMatchObject({ code: "budget_exceeded" });
  });
});

describe("a replay", () => {
  it("gives the replies, repairs and errors of the original, and logs the same", async () => {
    async function drive(model: Model, run: ReturnType<typeof loggingRun>): Promise<unknown[]> {
      const runModel = createRunModel(model, run, { calls: 4 });
      const first = await outcomes([runModel.object(counted)]);
      return [...first, ...(await outcomes(["a", "b", "c"].map((key) => runModel.text({ ...prompt, key }))))];
    }
    const replies = ["?", { count: 1 }, "ok"];
    const model = scriptedModel(() => replies.shift() ?? Promise.reject(new FourfoldError("model_auth", "No key.")));
    const original = loggingRun();
    const expected = [{ count: 1 }, "ok", "model_auth", "budget_exceeded"];
    expect(await drive(model, original)).toEqual(expected);

    const replay = loggingRun({ recording: asStored(original.logged) });
    expect(await drive(forbidden, replay)).toEqual(expected);
    expect(new Set(replay.logged)).toEqual(new Set(original.logged));
  });

  it("takes the last of a repeated call, and diverges on another key or prompt", async () => {
    const original = loggingRun();
    const live = createRunModel(inTurn("before the crash", "after"), original, {});
    await live.text(prompt);
    await live.text(prompt);
    const model = createRunModel(forbidden, loggingRun({ recording: original.logged }), {});
    const calls = [prompt, { ...prompt, key: "other" }, { ...prompt, system: "Be long." }].map(model.text);
    expect(await outcomes(calls)).toEqual(["after", "replay_diverged", "replay_diverged"]);
  });
});
