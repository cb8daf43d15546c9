import { z } from "zod";
import { FourfoldError, validate } from "../core/errors.js";
import { variable } from "../core/variable.js";
import type { Embedder, Model } from "./model.js";
import { DEFAULT_TIMEOUT_MS, type Endpoint } from "./providers/endpoint.js";
import { initLangChainModel, type LangChainModel, langChainModel } from "./providers/langchain.js";
import { openaiEmbedder } from "./providers/openai-embedder.js";
import { providerModel } from "./providers/provider-model.js";
import { withStandIns } from "./with-stand-ins.js";

const PROVIDERS = {
  anthropic: {
    ownUrl: "https://api.anthropic.com",
    urlVariable: "ANTHROPIC_BASE_URL",
    keyVariables: ["ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN"],
  },
  openai: { ownUrl: "https://api.openai.com/v1", urlVariable: "OPENAI_BASE_URL", keyVariables: ["OPENAI_API_KEY"] },
} as const;

const connection = {
  /** The model's name on that server. */
  name: z.string().trim().min(1),
  /**
   * With no password, and no query but Azure's `?api-version=`. Default: the provider's variable, else its own address.
   */
  baseUrl: z.string().optional(),
  /** Default: the provider's variable, which is sent to a `baseUrl` of your own too. Set this to prevent that. */
  apiKey: z.string().optional(),
  /** How long the provider may send nothing. Node's `fetch` has its own limit of five minutes. Default: 3 minutes. */
  timeoutMs: z.int().positive().max(86_400_000).optional(),
};
const openaiOptions = z.strictObject({
  provider: z.literal("openai").describe("Whose API the server speaks."),
  ...connection,
});
const prefix = z.string().max(1000).optional();
const embedderOptions = openaiOptions.extend({
  queryPrefix: prefix.describe('Put before each query, for a model that wants one, such as "query: ".'),
  documentPrefix: prefix.describe("Put before each passage."),
});
const modelOptions = z.discriminatedUnion("provider", [
  z.strictObject({ provider: z.literal("anthropic"), ...connection }),
  openaiOptions.extend({
    api: z
      .enum(["responses", "chat"])
      .optional()
      .describe('For "openai". Default: "chat" with a base URL of your own, else "responses".'),
  }),
]);
/** A `model` is "provider:name", or this object, or a LangChain chat model, or your own `{ id, generate }`. */
export type ModelOptions = z.infer<typeof modelOptions>;
/** `embeddings` is "openai:name", or this object, or an embedder of your own. */
export type EmbedderOptions = z.infer<typeof embedderOptions>;

/** "provider:name", the same with options, a model of one's own, or a LangChain chat model. */
export type ModelSpec = string | ModelOptions | Model | LangChainModel;
/** "openai:name", the same with options, or an embedder of one's own. */
export type EmbedderSpec = string | EmbedderOptions | Embedder;

export interface ModelSpecs {
  model?: ModelSpec | null;
  fastModel?: ModelSpec;
  fallbackModels?: readonly ModelSpec[];
}

/** Checks the spec and calls nothing. The SDK is loaded, and a key is required, only at the first call. */
export async function resolveModel(spec: ModelSpec): Promise<Model> {
  if (typeof spec === "string") {
    const { provider, name } = split(spec, "anthropic:claude-sonnet-5-5");
    if (provider === "anthropic" || provider === "openai") return sdkModel({ provider, name });
    return initLangChainModel(provider, name);
  }
  // LangChain's models have a `generate` too, so they are told apart first.
  if (hasMethod<LangChainModel>(spec, "_llmType")) return langChainModel(spec);
  if (hasMethod<Model>(spec, "generate")) return identified(spec);
  return sdkModel(validate(modelOptions, spec, "model", "invalid_config"));
}

/** The config's model, with its fallbacks and its fast model. */
export async function resolveModels(specs: ModelSpecs): Promise<Model | undefined> {
  if (!specs.model) return undefined;
  return withStandIns(await resolveModel(specs.model), {
    fast: specs.fastModel ? await resolveModel(specs.fastModel) : undefined,
    fallbacks: await Promise.all((specs.fallbackModels ?? []).map(resolveModel)),
  });
}

export async function resolveEmbedder(spec: EmbedderSpec): Promise<Embedder> {
  if (hasMethod<Embedder>(spec, "embed")) return identified(spec);
  if (typeof spec !== "string") {
    const options = validate(embedderOptions, spec, "embedding model", "invalid_config");
    return openaiEmbedder(endpointOf(options), options);
  }
  const { provider, name } = split(spec, "openai:text-embedding-3-small");
  if (provider === "openai") return openaiEmbedder(endpointOf({ provider, name }));
  throw new FourfoldError(
    "model_unknown",
    `Unknown embedding provider "${provider}". Use "openai:NAME", with OPENAI_BASE_URL for a compatible server.`,
  );
}

function sdkModel(options: ModelOptions): Model {
  const endpoint = endpointOf(options);
  return providerModel(endpoint, async () => {
    if (options.provider === "anthropic") return (await import("./providers/anthropic.js")).anthropicApi(endpoint);
    const api = options.api ?? (endpoint.baseUrl ? "chat" : "responses");
    if (api === "chat") return (await import("./providers/openai-chat.js")).openaiChatApi(endpoint);
    return (await import("./providers/openai-responses.js")).openaiResponsesApi(endpoint);
  });
}

function endpointOf({ provider, name, baseUrl, apiKey, timeoutMs = DEFAULT_TIMEOUT_MS }: ModelOptions): Endpoint {
  const { ownUrl, urlVariable, keyVariables } = PROVIDERS[provider];
  const { url, apiVersion } = baseUrl
    ? checkedUrl(baseUrl, "baseUrl")
    : checkedUrl(variable(urlVariable) ?? ownUrl, urlVariable);
  const keyVariable = keyVariables.find(variable) ?? keyVariables[0];
  return {
    id: `${provider}:${name}`,
    name,
    baseUrl: url === ownUrl ? undefined : url,
    apiVersion,
    apiKey: apiKey?.trim() || variable(keyVariable),
    keyVariable: apiKey?.trim() ? `apiKey (or ${keyVariables[0]})` : keyVariable,
    timeoutMs,
  };
}

function split(spec: string, example: string): { provider: string; name: string } {
  const [, provider, name] = /^([\w-]+):(\S+)$/.exec(spec.trim()) ?? [];
  if (provider && name) return { provider, name };
  const shown = JSON.stringify(spec.slice(0, 80));
  throw new FourfoldError(
    "model_unknown",
    `Unknown model ${shown}. Write it as "provider:name", such as "${example}".`,
  );
}

/** The URL is shown in errors, so one that might carry a secret is refused, and without being echoed. */
function checkedUrl(text: string, source: string): { url: string; apiVersion?: string } {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const apiVersion = url?.searchParams.get("api-version") ?? undefined;
  url?.searchParams.delete("api-version");
  if (url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname) {
    // Azure's portal gives the address of one operation, and the SDK adds that part itself.
    return { url: url.href.replace(/(?:\/(?:chat\/completions|embeddings))?\/*$/, ""), apiVersion };
  }
  throw new FourfoldError(
    "invalid_config",
    `${source} must be an http(s) URL with no password, and no query but api-version, such as http://localhost:11434/v1.`,
  );
}

function identified<T extends { id: string }>(own: T): T {
  if (typeof own.id === "string" && own.id) return own;
  throw new FourfoldError("invalid_config", 'A model object needs an id, such as "acme:small".');
}

function hasMethod<T>(value: unknown, name: keyof T): value is T {
  return typeof (value as Partial<T> | null | undefined)?.[name] === "function";
}
