import Anthropic from "@anthropic-ai/sdk";
import { Stream } from "@anthropic-ai/sdk/core/streaming";
import type { Deadline } from "../../core/deadline.js";
import { type ContentPart, DEFAULT_MAX_TOKENS, type ModelReply, type ModelRequest } from "../model.js";
import { type Endpoint, keyFor } from "./endpoint.js";
import { systemWithSchema, titledSchema } from "./output-format.js";
import { brokenOff, parseArguments, payloads } from "./payloads.js";
import type { Api } from "./provider-model.js";
import { enforcesSchema, outputLimit, type Quirks } from "./quirks.js";

type Payload = Anthropic.Message | Anthropic.RawMessageStreamEvent;

const BASE64_URL = /^data:([^;,]+)[^,]*;base64,/;

const STOPS: Partial<Record<Anthropic.StopReason, ModelReply["stop"]>> = {
  tool_use: "tool_call",
  max_tokens: "length",
  model_context_window_exceeded: "length",
  pause_turn: "length",
  refusal: "refusal",
};

export function anthropicApi(endpoint: Endpoint): Api {
  const key = keyFor(endpoint);
  const client = new Anthropic({
    ...(endpoint.keyVariable === "ANTHROPIC_AUTH_TOKEN" ? { authToken: key } : { apiKey: key }),
    baseURL: endpoint.baseUrl ?? null,
    defaultQuery: { "api-version": endpoint.apiVersion },
    maxRetries: 0,
    openTelemetry: false, // The run's trace has a span for the call already. The SDK's would stand outside it.
    timeout: 2 * endpoint.timeoutMs, // Our own deadline comes first.
  });
  return {
    quirks: ["no_such_schema", "no_json_schema", "low_max_tokens", "no_cache_hint", "no_stream"],
    async send(request: ModelRequest, quirks: Quirks, deadline: Deadline): Promise<ModelReply> {
      const body = bodyOf(endpoint.name, request, quirks);
      const response = await client.messages.create(body, { signal: deadline.signal }).asResponse();
      return replyOf(payloads<Payload>(response, Stream, deadline), request.onText);
    },
  };
}

function bodyOf(model: string, request: ModelRequest, quirks: Quirks): Anthropic.MessageCreateParams {
  const output = enforcesSchema(quirks) ? request.output : undefined;
  const system = output ? request.system : systemWithSchema(request);
  const cache_control = quirks.has("no_cache_hint") ? undefined : ({ type: "ephemeral" } as const);
  const max_tokens = outputLimit(request.maxTokens ?? DEFAULT_MAX_TOKENS, quirks) ?? DEFAULT_MAX_TOKENS;
  return {
    model,
    max_tokens,
    system: system.trim() ? [{ type: "text", text: system, cache_control }] : undefined,
    messages: request.messages.map(({ role, content }) => ({
      role,
      content: typeof content === "string" ? content : content.flatMap(blocksOf),
    })),
    output_config: output && { format: { type: "json_schema", schema: titledSchema(output) } },
    ...(quirks.has("no_stream") ? {} : { stream: true }),
  };
}

function blocksOf(part: ContentPart): Anthropic.ContentBlockParam[] {
  if (part.type === "text") return part.text.trim() ? [{ type: "text", text: part.text }] : [];
  const [prefix, type] = BASE64_URL.exec(part.url) ?? [];
  if (!prefix) return [{ type: "image", source: { type: "url", url: part.url } }];
  const media_type = type as Anthropic.Base64ImageSource["media_type"];
  return [{ type: "image", source: { type: "base64", media_type, data: part.url.slice(prefix.length) } }];
}

async function replyOf(events: AsyncIterable<Payload>, onText: ModelRequest["onText"]): Promise<ModelReply> {
  let text = "";
  let reason: Anthropic.StopReason | null = null;
  const calls = new Map<number, Anthropic.ToolUseBlock & { json?: string }>();
  const counts: Partial<Anthropic.MessageDeltaUsage> = {};

  function addText(delta: string): void {
    text += delta;
    onText?.(delta);
  }
  function addBlock(block: Anthropic.ContentBlock, index: number): void {
    if (block.type === "text") addText(block.text);
    if (block.type === "tool_use") calls.set(index, block);
  }
  function addUsage(usage: Partial<Anthropic.MessageDeltaUsage> | undefined): void {
    Object.assign(counts, Object.fromEntries(Object.entries(usage ?? {}).filter(([, count]) => count !== null)));
  }

  for await (const event of events) {
    if ("content" in event || event.type === "message_start") {
      const message = "content" in event ? event : event.message;
      message.content?.forEach(addBlock);
      addUsage(message.usage);
      reason = message.stop_reason ?? (message === event ? "end_turn" : null);
    } else if (event.type === "content_block_start") {
      addBlock(event.content_block, event.index);
    } else if (event.type === "content_block_delta") {
      const call = calls.get(event.index);
      if (event.delta.type === "text_delta") addText(event.delta.text);
      if (event.delta.type === "input_json_delta" && call) call.json = (call.json ?? "") + event.delta.partial_json;
    } else if (event.type === "message_delta") {
      addUsage(event.usage);
      reason = event.delta.stop_reason ?? reason;
    }
  }
  if (!reason) throw brokenOff();

  const cachedTokens = counts.cache_read_input_tokens ?? 0;
  const inputTokens = (counts.input_tokens ?? 0) + (counts.cache_creation_input_tokens ?? 0) + cachedTokens;
  return {
    text,
    toolCalls: [...calls.values()].map(({ id, name, input, json }) => ({
      id,
      name,
      args: json ? parseArguments(json) : input,
    })),
    stop: STOPS[reason] ?? "end",
    usage: { inputTokens, cachedTokens, outputTokens: counts.output_tokens ?? 0 },
  };
}
