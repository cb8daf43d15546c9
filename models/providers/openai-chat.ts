import type OpenAI from "openai";
import { Stream } from "openai/core/streaming";
import type { Deadline } from "../../core/deadline.js";
import type { ContentPart, Message, ModelReply, ModelRequest } from "../model.js";
import { requireWholePrompt } from "./cut-prompt.js";
import type { Endpoint } from "./endpoint.js";
import { openaiClient } from "./openai-client.js";
import { strictFormat, systemWithSchema } from "./output-format.js";
import { brokenOff, parseArguments, payloads } from "./payloads.js";
import type { Api } from "./provider-model.js";
import { enforcesSchema, outputLimit, type Quirks } from "./quirks.js";

/** A completion or a chunk of one, with no more promised than compatible servers deliver. */
interface Payload {
  choices?: { index?: number; message?: Piece; delta?: Piece; finish_reason?: string | null }[];
  usage?: Partial<OpenAI.CompletionUsage> | null;
}

interface Piece {
  content?: string | { type: string; text?: string }[] | null;
  refusal?: string | null;
  tool_calls?: { index?: number; id?: string; function?: { name?: string; arguments?: unknown } }[] | null;
}

interface Call {
  index?: number;
  id?: string;
  name: string;
  json: string;
}

const STOPS: Record<string, ModelReply["stop"]> = {
  length: "length",
  model_length: "length",
  content_filter: "refusal",
};
const FAILED = ["error", "abort", "insufficient_system_resource"];

export function openaiChatApi(endpoint: Endpoint): Api {
  const client = openaiClient(endpoint);
  return {
    quirks: [
      "no_such_schema",
      "no_json_schema",
      "no_json_mode",
      "no_max_tokens",
      "no_room",
      "low_max_tokens",
      "no_stream_options",
      "no_stream",
      "no_system_role",
    ],
    async send(request: ModelRequest, quirks: Quirks, deadline: Deadline): Promise<ModelReply> {
      const body = bodyOf(endpoint.name, request, quirks);
      const response = await client.chat.completions.create(body, { signal: deadline.signal }).asResponse();
      const reply = await replyOf(payloads<Payload>(response, Stream, deadline), request.onText);
      requireWholePrompt(endpoint.id, request, reply);
      return reply;
    },
  };
}

function bodyOf(model: string, request: ModelRequest, quirks: Quirks): OpenAI.ChatCompletionCreateParams {
  const limit = outputLimit(request.maxTokens, quirks);
  const stream_options = quirks.has("no_stream_options") ? undefined : { include_usage: true };
  return {
    model,
    messages: messagesOf(request, quirks),
    response_format: formatOf(request, quirks),
    ...(quirks.has("no_max_tokens") ? { max_completion_tokens: limit } : { max_tokens: limit }),
    ...(quirks.has("no_stream") ? {} : { stream: true, stream_options }),
  };
}

function messagesOf(request: ModelRequest, quirks: Quirks): OpenAI.ChatCompletionMessageParam[] {
  // Ollama and vLLM constrain decoding by the schema, but never show it or its descriptions to the model.
  const system = systemWithSchema(request);
  const turns = request.messages.map(turnOf);
  if (!system) return turns;
  if (!quirks.has("no_system_role")) return [{ role: "system", content: system }, ...turns];
  const content = request.messages[0]?.content ?? "";
  const merged: Message["content"] =
    typeof content === "string" ? `${system}\n\n${content}` : [{ type: "text", text: system }, ...content];
  return [turnOf({ role: "user", content: merged }), ...turns.slice(1)];
}

function turnOf({ role, content }: Message): OpenAI.ChatCompletionMessageParam {
  if (typeof content === "string") return { role, content };
  return role === "user" ? { role, content: content.map(partOf) } : { role, content: textOf(content) };
}

function partOf(part: ContentPart): OpenAI.ChatCompletionContentPart {
  return part.type === "text" ? part : { type: "image_url", image_url: { url: part.url } };
}

function formatOf({ output }: ModelRequest, quirks: Quirks): OpenAI.ChatCompletionCreateParams["response_format"] {
  if (!output) return undefined;
  if (enforcesSchema(quirks)) return { type: "json_schema", json_schema: strictFormat(output) };
  return quirks.has("no_json_mode") ? undefined : { type: "json_object" };
}

async function replyOf(chunks: AsyncIterable<Payload>, onText: ModelRequest["onText"]): Promise<ModelReply> {
  let text = "";
  let refusal = "";
  let reason: string | undefined;
  let usage: Payload["usage"];
  const calls: Call[] = [];

  for await (const chunk of chunks) {
    usage = chunk.usage ?? usage;
    const choice = chunk.choices?.find(({ index }) => !index);
    const piece = choice?.delta ?? choice?.message;
    reason = choice?.finish_reason || (choice?.message && !choice.delta ? "stop" : reason);
    const delta = textOf(piece?.content);
    text += delta;
    onText?.(delta);
    refusal += piece?.refusal ?? "";
    for (const part of piece?.tool_calls ?? []) addToCall(calls, part);
  }
  if (!reason || FAILED.includes(reason)) throw brokenOff();

  const inputTokens = usage?.prompt_tokens ?? 0;
  return {
    text: refusal || text,
    toolCalls: calls.map(({ id, name, json }, at) => ({ id: id || `call_${at}`, name, args: parseArguments(json) })),
    stop: refusal ? "refusal" : (STOPS[reason] ?? (calls.length > 0 ? "tool_call" : "end")),
    usage: {
      inputTokens,
      cachedTokens: usage?.prompt_tokens_details?.cached_tokens ?? 0,
      // Some servers count thinking only in the total.
      outputTokens: Math.max(usage?.completion_tokens ?? 0, (usage?.total_tokens ?? 0) - inputTokens),
    },
  };
}

/** Pieces of one call share an index. Where a server gives none, a name opens the next call. */
function addToCall(calls: Call[], { index, id, function: part }: NonNullable<Piece["tool_calls"]>[number]): void {
  const args = part?.arguments ?? "";
  const json = typeof args === "string" ? args : JSON.stringify(args);
  const open = calls.findLast((call) => call.index === index);
  const continues = !part?.name || (index !== undefined && (!id || id === open?.id));
  if (open && continues) open.json += json;
  else calls.push({ index, id, name: part?.name ?? "", json });
}

function textOf(content: Piece["content"]): string {
  if (!Array.isArray(content)) return content ?? "";
  return content.map((part) => (part.type === "text" ? part.text : "")).join("");
}
