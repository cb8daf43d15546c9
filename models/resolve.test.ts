import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { type Provider, type ProviderOptions, startProvider } from "../testing/provider.js";
import type { ModelRequest } from "./model.js";
import { type ModelSpec, resolveEmbedder, resolveModel } from "./resolve.js";
import { scriptedModel } from "./scripted.js";

const request: ModelRequest = { system: "", messages: [{ role: "user", content: "Hi" }] };

async function start(options?: ProviderOptions): Promise<Provider> {
  const provider = await startProvider(options);
  onTestFinished(provider.close);
  return provider;
}

afterEach(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});

describe("resolveModel", () => {
  it.each([
    ["anthropic:claude", "anthropic", "claude"],
    ["openai:qwen3:0.6b", "chat", "qwen3:0.6b"],
  ])("finds %s through the SDK's usual variables", async (spec, api, name) => {
    const provider = await start({ apiKey: "the-right-key" });
    for (const [variable, value] of Object.entries(provider.env)) vi.stubEnv(variable, value);
    const model = await resolveModel(spec);
    await model.generate(request);
    expect(model.id).toBe(spec);
    expect(provider.requests).toMatchObject([{ api, body: { model: name } }]);
  });

  it("uses the Responses API for OpenAI itself", async () => {
    const fetch = vi.fn(async (_url: unknown) => Response.json({ output: [], status: "completed" }));
    vi.stubGlobal("fetch", fetch);
    await (await resolveModel({ provider: "openai", name: "gpt", apiKey: "a-key" })).generate(request);
    expect(String(fetch.mock.calls[0]![0])).toBe("https://api.openai.com/v1/responses");
  });

  it("needs no key for a compatible server", async () => {
    const { url } = await start();
    const model = await resolveModel({ provider: "openai", name: "local", baseUrl: `${url}/v1/` });
    expect((await model.generate(request)).text).toBe("OK");
  });

  it.each([
    ["anthropic:claude", "ANTHROPIC_API_KEY"],
    ["openai:gpt", "OPENAI_API_KEY"],
  ])("tells a user of %s with no key, or a mangled one, to set %s", async (spec, variable) => {
    const fetch = vi.fn();
    vi.stubGlobal("fetch", fetch);
    for (const key of ["", "abc\ndef"]) {
      vi.stubEnv(variable, key);
      const call = (await resolveModel(spec)).generate(request);
      await expect(call).rejects.toMatchObject({ code: "model_auth", message: expect.stringContaining(variable) });
    }
    expect(fetch).not.toHaveBeenCalled();
  });

  it.each<[unknown, RegExp]>([
    ["gpt-5", /Write it as "provider:name"/],
    ["openai:", /Write it as/],
    ["antropic:claude", /Unknown model provider "antropic"/],
    ["constructor:x", /Unknown model provider/],
    ["ollama:llama3", /npm install @langchain\/ollama/],
    [null, /Invalid model/],
    [{ provider: "openai", name: "x", baseURL: "http://localhost" }, /baseURL/],
    [{ provider: "openai", name: "x", baseUrl: "localhost:11434" }, /baseUrl must be an http/],
    [{ provider: "openai", name: "x", baseUrl: "http://me:secret@localhost" }, /^(?!.*secret).*no password/],
    [{ generate: () => {} }, /needs an id/],
  ])("turns down %j at once, in one line", async (spec, message) => {
    const error = await resolveModel(spec as ModelSpec).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: "FourfoldError", message: expect.stringMatching(message) });
    expect(error.message).not.toContain("\n");
  });

  it("takes a model of one's own as it is", async () => {
    const own = scriptedModel(() => "");
    expect(await resolveModel(own)).toBe(own);
  });
});

describe("resolveEmbedder", () => {
  it("embeds in batches and keeps the order, through a retry and an empty text", async () => {
    const provider = await start({ embed: (text) => [Number(text), 1] });
    const embedder = await resolveEmbedder(provider.embedder);
    const texts = Array.from({ length: 200 }, (_, n) => (n === 0 ? "" : String(n)));
    provider.fail({ status: 429 });
    expect(await embedder.embed(texts)).toEqual(texts.map((_, n) => [n, 1]));
    expect(await embedder.embed([])).toEqual([]);
    expect(provider.requests).toHaveLength(7 + 1);
  });

  it("puts each kind of text after its prefix, and is another model once the documents' prefix changes", async () => {
    const provider = await start({ embed: () => [1] });
    const withPrefixes = (prefixes: object) => resolveEmbedder({ ...Object(provider.embedder), ...prefixes });
    const embedder = await withPrefixes({ queryPrefix: "query: ", documentPrefix: "passage: " });
    for (const kind of ["query", "document"] as const) await embedder.embed(["tea"], { kind });
    expect(provider.requests.map(({ body }) => body.input)).toEqual([["query: tea"], ["passage: tea"]]);
    const [plain, asking] = [await withPrefixes({}), await withPrefixes({ queryPrefix: "query: " })];
    expect([asking.id === plain.id, embedder.id === plain.id]).toEqual([true, false]);
  });

  it("makes smaller batches of long texts", async () => {
    const provider = await start({ embed: () => [1] });
    await (await resolveEmbedder(provider.embedder)).embed(Array(12).fill("a".repeat(30_000)));
    expect(provider.requests.map(({ body }) => (body.input as string[]).length)).toEqual([6, 6]);
  });

  it.each([[[[1]]], [[[1], [1, 2]]], [[[1], [null]]]])("does not take %j for two vectors", async (vectors) => {
    const provider = await start();
    provider.fail({ status: 200, body: JSON.stringify({ data: vectors.map((embedding) => ({ embedding })) }) });
    const call = (await resolveEmbedder(provider.embedder)).embed(["a", "b"]);
    await expect(call).rejects.toMatchObject({ code: "model_invalid_output" });
  });

  it("turns down a provider that has no embeddings", async () => {
    await expect(resolveEmbedder("anthropic:claude")).rejects.toThrow('Use "openai:NAME"');
  });
});
