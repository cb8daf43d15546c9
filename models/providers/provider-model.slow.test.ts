import { inspect } from "node:util";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import { APIS, type Api, type Provider, type ProviderOptions, startProvider } from "../../testing/provider.js";
import { sseFrame } from "../../testing/provider-replies.js";
import { loggingRun } from "../../testing/provider-run.js";
import type { ContentPart, Model, ModelRequest, RunModel } from "../model.js";
import { resolveModel } from "../resolve.js";
import { createRunModel } from "../run-model.js";

const request: ModelRequest = { system: "Be brief.", messages: [{ role: "user", content: "Count." }] };
const prompt = { key: "count:1", system: "Be brief.", prompt: "Count." };
const counted = { ...prompt, schema: z.object({ count: z.int() }) };
const WORDS = "one two three four";
const AT_ONCE = { "retry-after": "0" };

async function start(
  api: Api,
  options: ProviderOptions = {},
  overrides?: Parameters<Provider["model"]>[1],
): Promise<{ provider: Provider; model: Model; runModel: RunModel }> {
  const provider = await startProvider({ reply: ({ output }) => (output ? { count: 4 } : WORDS), ...options });
  onTestFinished(provider.close);
  const model = await resolveModel(provider.model(api, overrides));
  return { provider, model, runModel: createRunModel(model, loggingRun(), {}) };
}

async function deltasOf(model: Model, deltas: string[] = []): Promise<string[]> {
  const { text } = await model.generate({ ...request, onText: (delta) => deltas.push(delta) });
  expect(deltas.join("")).toBe(text);
  return deltas;
}

describe.each(APIS)("through the SDK, on the %s API", (api) => {
  it("gives a list's items as they arrive, and begins again when a retry writes others", async () => {
    const replies = [
      ["a b", "c d", "e f"],
      ["g h", "i j"],
    ];
    const { provider, runModel } = await start(api, {
      reply: () => ({ items: replies.shift()?.map((text) => ({ text })) }),
    });
    provider.fail({ afterWords: 2, stream: "resets" });
    const seen: string[] = [];
    const schema = z.object({ items: z.array(z.object({ text: z.string() })) });
    await runModel.object({
      ...prompt,
      schema,
      onPartial: ({ items }) => seen.push(items.map(({ text }) => text).join()),
    });
    expect(seen).toEqual(["a b", "g h", "g h,i j"]);
  });

  it("asks for a stream, so that a long reply is no silence, and for no temperature or forced tool", async () => {
    const { provider, model } = await start(api);
    expect(await model.generate(request)).toMatchObject({ text: WORDS, stop: "end", usage: { outputTokens: 5 } });
    const sent = Object.keys(provider.requests[0]!.body);
    expect(sent.filter((name) => ["stream", "temperature", "tool_choice"].includes(name))).toEqual(["stream"]);
  });

  it("streams each word once", async () => {
    const { model } = await start(api);
    expect(await deltasOf(model)).toEqual(["one ", "two ", "three ", "four"]);
  });

  it("has the system prompt cached, and counts cached tokens among the input", async () => {
    const { model } = await start(api);
    const first = await model.generate(request);
    const second = await model.generate({ ...request, onText: () => {} });
    expect(first.usage.cachedTokens).toBe(0);
    expect(second.usage).toEqual({ ...first.usage, cachedTokens: 3 });
  });

  it("gives a script the same request that scriptedModel would, images included", async () => {
    const reply = vi.fn((_: ModelRequest) => ({ count: 2 }));
    const { runModel } = await start(api, { reply });
    const content: ContentPart[] = [
      { type: "text", text: "How many?" },
      { type: "image", url: "https://example.com/a.png" },
      { type: "image", url: "data:image/png;base64,aGk=" },
    ];
    await runModel.object({ ...counted, prompt: content });
    expect(reply.mock.calls[0]![0]).toMatchObject({
      system: "Be brief.",
      messages: [{ role: "user", content }],
      output: { name: "count", schema: { required: ["count"] } },
    });
  });

  it("has optional fields, records, unknowns, unions and bounds accepted by strict mode", async () => {
    const schema = z.object({
      note: z.string().max(9).optional(),
      score: z.number().min(0).max(1),
      args: z.record(z.string(), z.unknown()),
      extra: z.unknown(),
      pair: z.tuple([z.string(), z.int()]),
      steps: z.array(z.discriminatedUnion("is", [z.object({ is: z.literal("a") }), z.object({ is: z.literal("b") })])),
    });
    const common = { score: 1, extra: "7", pair: ["a", 1], steps: [{ is: "b" }] };
    const reply = () => ({ ...common, note: null, args: { jsonText: '{"id":null}' } });
    const { provider, runModel } = await start(api, { reply });
    expect(await runModel.object({ ...prompt, schema })).toStrictEqual({ ...common, args: { id: null } });
    expect(provider.requests).toHaveLength(1);
  });

  it("is accepted with a broken surrogate in the prompt, and with a repair of an empty reply", async () => {
    const { runModel } = await start(api, { reply: ({ messages }) => (messages.length > 1 ? { count: 1 } : "") });
    expect(await runModel.object({ ...counted, prompt: "a\ud83d" })).toEqual({ count: 1 });
  });

  it.each([
    ["refusal", "model_refusal"],
    ["length", "model_truncated"],
  ] as const)("names a %s, even when the JSON is whole, and tries no repair", async (stop, code) => {
    const { provider, runModel } = await start(api);
    provider.fail({ stop }, { stop });
    await expect(runModel.object(counted)).rejects.toMatchObject({ code });
    await expect(runModel.text({ ...prompt, onText: () => {} })).rejects.toMatchObject({ code });
    expect(provider.requests).toHaveLength(2);
  });

  it("gets past a 429 and a 529", async () => {
    const { provider, model } = await start(api);
    provider.fail({ status: 429, headers: AT_ONCE }, { status: 529, headers: AT_ONCE });
    expect((await model.generate(request)).text).toBe(WORDS);
  });

  it("makes three attempts in all", async () => {
    const { provider, model } = await start(api);
    provider.fail(...Array(9).fill({ status: 529, headers: AT_ONCE }));
    await expect(model.generate(request)).rejects.toMatchObject({ code: "model_unavailable", retryable: true });
    expect(provider.requests).toHaveLength(3);
  });

  it("does not retry sooner than Retry-After, and can be aborted meanwhile", async () => {
    const { provider, model } = await start(api);
    await model.generate(request);
    provider.fail({ status: 429, headers: { "retry-after": "50" } });
    const signal = AbortSignal.timeout(800);
    await expect(model.generate({ ...request, signal })).rejects.toMatchObject({ name: "TimeoutError" });
    expect(provider.requests).toHaveLength(2);
  });

  it("gives up at once when told to wait for an hour", async () => {
    const { provider, model } = await start(api);
    provider.fail({ status: 429, headers: { "retry-after": new Date(Date.now() + 3_600_000).toUTCString() } });
    await expect(model.generate(request)).rejects.toMatchObject({ code: "model_rate_limited" });
  });

  it.each(["resets", "ends"] as const)("sends no text twice when a stream %s halfway", async (stream) => {
    const { provider, model } = await start(api);
    provider.fail({ afterWords: 2, stream });
    expect((await deltasOf(model)).join("")).toBe(WORDS);
    expect(provider.requests).toHaveLength(2);
  });

  it("fails rather than splice two different replies", async () => {
    const replies = [WORDS, "one 2 3 4"];
    const { provider, model } = await start(api, { reply: () => replies.shift() });
    provider.fail({ afterWords: 2, stream: "ends" });
    const deltas: string[] = [];
    await expect(deltasOf(model, deltas)).rejects.toMatchObject({ code: "model_unavailable" });
    expect(deltas).toEqual(["one ", "two "]);
  });

  it.each(["hang", { afterWords: 1, stream: "hangs" }] as const)("times out and hangs up on %j", async (fault) => {
    const { provider, model } = await start(api, {}, { timeoutMs: 700 });
    provider.fail(fault);
    await expect(deltasOf(model)).rejects.toThrow(/sent nothing for 0.7 s/);
    await vi.waitUntil(() => provider.requests.every(({ signal }) => signal.aborted), 20_000);
  });

  it("hangs up when it is aborted in the middle of a stream", async () => {
    const { provider, model } = await start(api);
    provider.fail({ afterWords: 1, stream: "hangs" });
    const stop = new AbortController();
    const onText = (): void => stop.abort(new Error("enough"));
    await expect(model.generate({ ...request, signal: stop.signal, onText })).rejects.toThrow("enough");
    await vi.waitUntil(() => provider.requests[0]!.signal.aborted, 20_000);
  });

  it("keeps a wrong key out of the error and the log, though the server echoes it", async () => {
    const { provider, model } = await start(api, { apiKey: "right-one" }, { apiKey: "hunter2hunter2" });
    const run = loggingRun();
    const error = await createRunModel(model, run, {})
      .text(prompt)
      .catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "model_auth", message: expect.stringMatching(/_API_KEY/) });
    expect(inspect([error, run.logged], { depth: 20 })).not.toContain("hunter2");
    expect(provider.requests).toHaveLength(1);
  });

  it("puts the schema in the prompt when structured output is refused, and remembers", async () => {
    const refuse: ProviderOptions["refuse"] = (body) =>
      JSON.stringify(body).includes('"json_schema"') ? "json_schema is not supported with this model" : undefined;
    const { provider, runModel } = await start(api, { refuse });
    expect(await runModel.object(counted)).toEqual({ count: 4 });
    await runModel.object({ ...prompt, schema: z.object({ count: z.number() }) });
    expect(provider.requests).toHaveLength(3);
  });

  it("names a server that is down, and one that is not a model server", async () => {
    const { provider, model } = await start(api);
    provider.fail(...Array(3).fill({ status: 200, body: "<html>Sign in</html>" }));
    await expect(model.generate(request)).rejects.toThrow(/neither JSON nor/);
    await provider.close();
    await expect(model.generate(request)).rejects.toThrow(/ECONNREFUSED.*Check that the server at http/);
  });
});

describe("what one API or server needs", () => {
  it("tells the Responses API not to store", async () => {
    const { provider, model } = await start("responses");
    await model.generate(request);
    expect(provider.requests[0]!.body.store).toBe(false);
  });

  it("keeps structured output for other schemas when Anthropic refuses one", async () => {
    const tree = z.object({
      count: z.int(),
      get child() {
        return tree.optional();
      },
    });
    const { provider, runModel } = await start("anthropic");
    for (const schema of [tree, tree, counted.schema]) await runModel.object({ ...prompt, schema });
    expect(provider.requests.map(({ body }) => "output_config" in body)).toEqual([true, false, false, true]);
  });

  it.each([
    ["chat", '"max_tokens"', "Unsupported parameter: 'max_tokens'. Use 'max_completion_tokens' instead."],
    ["chat", '"stream_options"', "Unknown field: stream_options"],
    ["chat", '"role":"system"', "System role not supported"],
    ["chat", "9000", "max_tokens is too large: 9000"],
    ["responses", '"stream"', "Your organization must be verified to stream this model."],
    ["responses", '"prompt_cache_key"', "Unknown parameter: 'prompt_cache_key'."],
    ["anthropic", '"cache_control"', "system.0.cache_control: Extra inputs are not permitted"],
    ["anthropic", "9000", "max_tokens: 9000 > 8192, which is the maximum allowed"],
  ] as const)("learns once that a %s server refuses %s", async (api, sent, complaint) => {
    const { provider, model } = await start(api, {
      refuse: (body) => (JSON.stringify(body).includes(sent) ? complaint : undefined),
    });
    let text = "";
    const ask = () => model.generate({ ...request, maxTokens: 9000, onText: (delta) => (text += delta) });
    await ask();
    expect((await ask()).usage.outputTokens).toBeGreaterThan(0);
    expect(text).toBe(WORDS + WORDS);
    expect(provider.requests).toHaveLength(3);
  });

  it("steps down from a schema to JSON mode to the prompt alone, for calls made together", async () => {
    const { runModel } = await start("chat", {
      refuse: (body) => (body.response_format ? "response_format is unavailable" : undefined),
    });
    expect(await Promise.all([runModel.object(counted), runModel.object(counted)])).toEqual([
      { count: 4 },
      { count: 4 },
    ]);
  });

  it("drops the output limit for the one prompt that leaves no room for it", async () => {
    const { provider, model } = await start("chat");
    provider.fail({ status: 400, body: '{"message":"max_tokens is too large: the context length is 4096"}' });
    await model.generate({ ...request, maxTokens: 9000 });
    await model.generate({ ...request, maxTokens: 9000 });
    expect(provider.requests.map(({ body }) => body.max_tokens)).toEqual([9000, undefined, 9000]);
  });

  it("forgets a diagnosis that did not help", async () => {
    const { provider, runModel } = await start("chat");
    provider.fail({ status: 400, body: '{"detail":"bad response_format"}' }, { status: 400 });
    await expect(runModel.object(counted)).rejects.toMatchObject({ code: "model_rejected" });
    await runModel.object(counted);
    expect(provider.requests.map(({ body }) => body.response_format)).toMatchObject(
      ["json_schema", "json_object", "json_schema"].map((type) => ({ type })),
    );
  });

  it("takes plain JSON where it asked for a stream", async () => {
    const { provider, model } = await start("chat");
    provider.fail({ status: 200, body: JSON.stringify({ choices: [{ message: { content: "Hello" } }] }) });
    expect(await deltasOf(model)).toEqual(["Hello"]);
  });

  it.each([
    [400, { object: "error", message: "This model's maximum context length is 4096" }, "model_context_overflow"],
    [400, { error: { message: "prompt is too long: 250000 tokens" } }, "model_context_overflow"],
    [400, { error: { code: "content_filter", message: "Filtered" } }, "model_refusal"],
    [404, { error: "model 'x' not found" }, "model_unknown"],
    [429, { error: { code: "insufficient_quota", message: "No credit" } }, "model_rate_limited"],
    [200, { error: { code: 401, message: "No auth" } }, "model_auth"],
  ])("names %i %j without a retry", async (status, body, code) => {
    const { provider, model } = await start("chat");
    provider.fail({ status, body: JSON.stringify(body) });
    await expect(model.generate(request)).rejects.toMatchObject({ code, retryable: false });
  });
});

describe("the Responses API", () => {
  const said = (text: string, phase: string) => ({ type: "message", phase, content: [{ type: "output_text", text }] });
  const streamOf = (...events: object[]) => ({ status: 200, body: events.map(sseFrame).join("") });

  it("neither streams nor returns commentary", async () => {
    const { provider, model } = await start("responses");
    const output = [said("Let me count. ", "commentary"), said("Four.", "final_answer")];
    const events = output.flatMap((item) => [
      { type: "response.output_item.added", item },
      { type: "response.output_text.delta", delta: item.content[0]?.text },
    ]);
    provider.fail(streamOf(...events, { type: "response.completed", response: { status: "completed", output } }));
    expect(await deltasOf(model)).toEqual(["Four."]);
  });

  it.each([
    ["bio_policy", "model_refusal"],
    ["image_content_policy_violation", "model_refusal"],
    ["image_too_large", "model_rejected"],
    ["failed_to_download_image", "model_rejected"],
    ["data_residency_mismatch", "model_rejected"],
  ])("does not retry a response that failed with %s", async (failure, code) => {
    const { provider, model } = await start("responses");
    provider.fail(streamOf({ type: "response.failed", response: { error: { code: failure, message: "No." } } }));
    await expect(model.generate(request)).rejects.toMatchObject({ code, retryable: false });
  });
});

it("reaches an Azure deployment by the address that its portal gives", async () => {
  const { provider } = await start("chat");
  const baseUrl = `${provider.url}/v1/chat/completions?api-version=2024-10-21`;
  await (await resolveModel({ provider: "openai", name: "mine", baseUrl, apiKey: "azure-key" })).generate(request);
  expect(provider.requests).toMatchObject([{ query: "api-version=2024-10-21", headers: { "api-key": "azure-key" } }]);
});

it.each([
  [4096, 30_000, true],
  [2050, 10_000, true],
  [6000, 60_000, true],
  [4096, 17_000, false],
  [5000, 30_000, false],
  [100, 30_000, false],
])("takes %d tokens for %d characters as a prompt that the server cut: %s", async (prompt_tokens, length, isCut) => {
  const { provider, model } = await start("chat");
  const reply = { choices: [{ message: { content: "Fine." } }], usage: { prompt_tokens, completion_tokens: 2 } };
  provider.fail({ status: 200, body: JSON.stringify(reply) });
  const outcome = await model
    .generate({ ...request, system: "word ".repeat(length / 5) })
    .catch(({ message }) => ({ text: message }));
  expect(outcome.text).toContain(isCut ? "OLLAMA_CONTEXT_LENGTH" : "Fine.");
});
