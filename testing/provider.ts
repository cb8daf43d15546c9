import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { describeIssues, messageOf } from "../core/errors.js";
import { sha256 } from "../core/json.js";
import { estimateTokens } from "../models/estimate-tokens.js";
import type { ModelReply, ModelRequest } from "../models/model.js";
import type { EmbedderSpec, ModelSpec } from "../models/resolve.js";
import { scriptedModel } from "../models/scripted.js";
import { errorBody, RENDER, sseFrame, words } from "./provider-replies.js";
import { type Api, embeddingsBody, readRequest } from "./provider-rules.js";

export type { Api };
export const APIS: Api[] = ["anthropic", "responses", "chat"];

export interface ProviderOptions {
  /** As for `scriptedModel`. An error that it throws is sent as a 500. */
  reply?: (request: ModelRequest) => unknown;
  /** By default, a hashed bag of words, so that texts which share words are close. */
  embed?: (text: string) => number[];
  /** When set, any other key gets a 401 that echoes it, as OpenAI's does. */
  apiKey?: string;
  delayMs?: number;
  /** Sends each streamed reply at this pace, and not all at once. */
  tokensPerSecond?: number;
  /** Plays a server that lacks something: the message that this returns is sent as a 400. */
  refuse?: (body: Record<string, unknown>) => string | undefined;
}

/** What happens to one request in place of a plain reply. */
export type Fault =
  | { status: number; headers?: Record<string, string>; body?: string }
  | { stop: "length" | "refusal" }
  /** A stream stops after this many words: its socket is reset, it ends as if whole, or it stays open. */
  | { afterWords: number; stream: "resets" | "ends" | "hangs" }
  | "hang";

export interface ReceivedRequest {
  api: Api | "embeddings";
  query?: string;
  headers: IncomingHttpHeaders;
  body: Record<string, unknown>;
  /** Aborts when the connection closes. */
  signal: AbortSignal;
}

export interface Provider {
  url: string;
  /** Points the SDKs of a child process here. With it, "openai:NAME" speaks Chat Completions. */
  env: Record<string, string>;
  requests: ReceivedRequest[];
  model(api: Api, options?: { apiKey?: string; timeoutMs?: number }): ModelSpec;
  embedder: EmbedderSpec;
  /** Queues faults, one for each of the next requests. */
  fail(...faults: Fault[]): void;
  close(): Promise<void>;
}

const ROUTES: Record<string, ReceivedRequest["api"]> = {
  "/v1/messages": "anthropic",
  "/v1/responses": "responses",
  "/v1/chat/completions": "chat",
  "/v1/embeddings": "embeddings",
};
const JSON_TYPE = { "content-type": "application/json" };
const LONE_SURROGATE = /(?<!\\)\\ud[89a-f]/;
const EVENTS_BEFORE_TEXT = 2;
const DIMENSIONS = 64;

/** A loopback server that speaks Anthropic's and OpenAI's APIs, and refuses what they refuse. */
export async function startProvider(options: ProviderOptions = {}): Promise<Provider> {
  const script = scriptedModel(options.reply ?? ((): string => "OK"));
  const requests: ReceivedRequest[] = [];
  const faults: Fault[] = [];
  const cached = new Set<string>();

  async function handle(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const [path = "", query] = (incoming.url ?? "").split("?");
    const api = ROUTES[path];
    if (!api) return sendError(response, "chat", 404, `Unknown path ${incoming.url}`);
    const closed = new AbortController();
    response.on("close", () => closed.abort());
    const raw = await text(incoming);
    const received = { api, query, headers: incoming.headers, body: JSON.parse(raw), signal: closed.signal };
    const { body, headers, signal } = received;
    requests.push(received);

    const fault = faults.shift();
    if (fault === "hang") return;
    if (options.delayMs) await sleep(options.delayMs, undefined, { signal });
    if (fault && "status" in fault) {
      const sent = fault.body ?? JSON.stringify(errorBody(api, fault.status, "A queued fault"));
      return void response.writeHead(fault.status, { ...JSON_TYPE, ...fault.headers }).end(sent);
    }
    const key = headers["x-api-key"] ?? headers.authorization?.replace("Bearer ", "");
    if (options.apiKey && key !== options.apiKey) return sendError(response, api, 401, `Incorrect API key: ${key}`);
    const refusal = LONE_SURROGATE.test(raw) ? "The request body is not valid JSON" : options.refuse?.(body);
    if (refusal) return sendError(response, api, 400, refusal);
    if (api === "embeddings") return sendEmbeddings(response, body, options.embed ?? bagOfWords);

    const request = readRequest(api, body);
    if (typeof request === "string") return sendError(response, api, 400, request);
    const reply = await script.generate({ ...request, signal });
    if (fault && "stop" in fault) reply.stop = fault.stop;
    if (api !== "anthropic" || raw.includes('"cache_control"')) {
      if (cached.has(api + request.system)) reply.usage.cachedTokens = estimateTokens(request.system);
      cached.add(api + request.system);
    }
    const cut = fault && "afterWords" in fault ? fault : undefined;
    await sendReply(response, api, body, withinLimit(reply, request), cut, options.tokensPerSecond);
  }

  const server = createServer((incoming, response) => {
    handle(incoming, response).catch((error: unknown) => {
      response.setHeader("retry-after-ms", "0");
      sendError(response, ROUTES[incoming.url ?? ""] ?? "chat", 500, messageOf(error));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const apiKey = options.apiKey ?? "loopback-key";
  const openai = { provider: "openai", baseUrl: `${url}/v1`, apiKey } as const;

  return {
    url,
    env: {
      ANTHROPIC_BASE_URL: url,
      ANTHROPIC_API_KEY: apiKey,
      OPENAI_BASE_URL: openai.baseUrl,
      OPENAI_API_KEY: apiKey,
    },
    requests,
    model: (api, overrides): ModelSpec =>
      api === "anthropic"
        ? { provider: "anthropic", name: "loopback", baseUrl: url, apiKey, ...overrides }
        : { ...openai, name: "loopback", api, ...overrides },
    embedder: { ...openai, name: "loopback-embeddings" },
    fail: (...queued): void => void faults.push(...queued),
    async close(): Promise<void> {
      if (!server.listening) return;
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

function withinLimit(reply: ModelReply, { maxTokens = Infinity }: ModelRequest): ModelReply {
  const { text, usage } = reply;
  if (usage.outputTokens <= maxTokens) return reply;
  const kept = text.slice(0, (text.length * maxTokens) / usage.outputTokens);
  return { text: kept, stop: "length", usage: { ...usage, outputTokens: maxTokens } };
}

async function sendReply(
  response: ServerResponse,
  api: Api,
  body: ReceivedRequest["body"],
  reply: ModelReply,
  cut: Extract<Fault, { afterWords: number }> | undefined,
  tokensPerSecond: number | undefined,
): Promise<void> {
  const { whole, events } = RENDER[api](reply, String(body.model));
  if (!body.stream) {
    response.writeHead(200, JSON_TYPE).end(JSON.stringify(whole));
    return;
  }
  const frames = events.filter((event) => api !== "chat" || body.stream_options || !event.usage).map(sseFrame);
  if (api === "chat") frames.push("data: [DONE]\n\n");
  const left = frames.slice(0, cut && EVENTS_BEFORE_TEXT + cut.afterWords);
  response.writeHead(200, { "content-type": "text/event-stream" });
  if (tokensPerSecond) {
    const began = performance.now();
    let written = "";
    response.write(left.splice(0, EVENTS_BEFORE_TEXT).join(""));
    for (const word of words(reply.text).slice(0, cut?.afterWords)) {
      written += word;
      await sleep(Math.max(0, began + (1000 * estimateTokens(written)) / tokensPerSecond - performance.now()));
      if (response.destroyed) return;
      response.write(left.shift() ?? "");
    }
  }
  const sent = left.join("");
  if (!cut || cut.stream === "ends") response.end(sent);
  // The pause lets the client read the words: a reset discards what it has not read.
  else response.write(sent, () => cut.stream === "resets" && setTimeout(() => response.destroy(), 50));
}

function sendEmbeddings(response: ServerResponse, body: unknown, embed: (text: string) => number[]): void {
  const parsed = embeddingsBody.safeParse(body);
  if (!parsed.success) {
    sendError(response, "embeddings", 400, describeIssues(parsed.error));
    return;
  }
  // Reversed, since only `index` says which text a vector belongs to.
  const data = parsed.data.input
    .map((text, index) => ({ object: "embedding", index, embedding: embed(text) }))
    .reverse();
  response.writeHead(200, JSON_TYPE).end(JSON.stringify({ object: "list", model: parsed.data.model, data }));
}

function sendError(response: ServerResponse, api: string, status: number, message: string): void {
  response.writeHead(status, JSON_TYPE).end(JSON.stringify(errorBody(api, status, message)));
}

function bagOfWords(text: string): number[] {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [""];
  const slots = words.map((word) => Number.parseInt(sha256(word).slice(0, 8), 16) % DIMENSIONS);
  const counts = Array.from({ length: DIMENSIONS }, (_, slot) => slots.filter((hit) => hit === slot).length);
  const length = Math.hypot(...counts);
  return counts.map((count) => count / length);
}
