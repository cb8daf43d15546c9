import type OpenAI from "openai";
import { Stream } from "openai/core/streaming";
import type { Deadline } from "../../core/deadline.js";
import { sha256 } from "../../core/json.js";
import type { ContentPart, Message, ModelReply, ModelRequest } from "../model.js";
import type { Endpoint } from "./endpoint.js";
import { openaiClient } from "./openai-client.js";
import { strictFormat, systemWithSchema } from "./output-format.js";
import { brokenOff, parseArguments, payloads } from "./payloads.js";
import type { Api } from "./provider-model.js";
import { enforcesSchema, outputLimit, type Quirks } from "./quirks.js";

type Payload = OpenAI.Responses.Response | OpenAI.Responses.ResponseStreamEvent;

/** The API refuses a lower limit. */
const MIN_OUTPUT_TOKENS = 16;

export function openaiResponsesApi(endpoint: Endpoint): Api {
  const client = openaiClient(endpoint);
  return {
    quirks: ["no_such_schema", "no_json_schema", "no_room", "low_max_tokens", "no_cache_hint", "no_stream"],
    async send(request: ModelRequest, quirks: Quirks, deadline: Deadline): Promise<ModelReply> {
      const body = bodyOf(endpoint.name, request, quirks);
      const response = await client.responses.create(body, { signal: deadline.signal }).asResponse();
      return replyOf(await finalResponse(payloads<Payload>(response, Stream, deadline), request.onText));
    },
  };
}

function bodyOf(model: string, request: ModelRequest, quirks: Quirks): OpenAI.Responses.ResponseCreateParams {
  const output = enforcesSchema(quirks) ? request.output : undefined;
  const system = output ? request.system : systemWithSchema(request);
  const limit = outputLimit(request.maxTokens, quirks);
  return {
    model,
    store: false,
    instructions: system || undefined,
    input: request.messages.map(turnOf),
    text: output && { format: { type: "json_schema", ...strictFormat(output) } },
    max_output_tokens: limit && Math.max(limit, MIN_OUTPUT_TOKENS),
    prompt_cache_key: quirks.has("no_cache_hint") ? undefined : sha256(system).slice(0, 32),
    ...(quirks.has("no_stream") ? {} : { stream: true }),
  };
}

function turnOf({ role, content }: Message): OpenAI.Responses.EasyInputMessage {
  if (typeof content === "string") return { role, content };
  if (role === "user") return { role, content: content.map(partOf) };
  return { role, content: content.map((part) => (part.type === "text" ? part.text : "")).join("") };
}

function partOf(part: ContentPart): OpenAI.Responses.ResponseInputContent {
  if (part.type === "text") return { type: "input_text", text: part.text };
  return { type: "input_image", image_url: part.url, detail: "auto" };
}

async function finalResponse(
  events: AsyncIterable<Payload>,
  onText: ModelRequest["onText"],
): Promise<OpenAI.Responses.Response> {
  let answering = true;
  for await (const event of events) {
    if ("output" in event) return event;
    if (event.type === "response.output_item.added") answering = isAnswer(event.item);
    if (event.type === "response.output_text.delta" && answering) onText?.(event.delta);
    if (event.type === "response.completed" || event.type === "response.incomplete") return event.response;
    if (event.type === "response.failed") throw new Error("the response failed", { cause: event.response.error });
    if (event.type === "error") throw new Error("the response failed", { cause: event });
  }
  throw brokenOff();
}

function replyOf({ output, status, incomplete_details, usage }: OpenAI.Responses.Response): ModelReply {
  if (status && status !== "completed" && status !== "incomplete") throw brokenOff();
  const parts = output.filter(isAnswer).flatMap(({ content }) => content);
  const text = parts.map((part) => (part.type === "output_text" ? part.text : "")).join("");
  const refusal = parts.find((part) => part.type === "refusal");
  const toolCalls = output
    .filter((item) => item.type === "function_call")
    .map((call) => ({ id: call.call_id, name: call.name, args: parseArguments(call.arguments) }));

  let stop: ModelReply["stop"] = toolCalls.length > 0 ? "tool_call" : "end";
  if (status === "incomplete") stop = "length";
  if (refusal || incomplete_details?.reason === "content_filter") stop = "refusal";
  return {
    text: refusal?.refusal ?? text,
    toolCalls,
    stop,
    usage: {
      inputTokens: usage?.input_tokens ?? 0,
      cachedTokens: usage?.input_tokens_details?.cached_tokens ?? 0,
      outputTokens: usage?.output_tokens ?? 0,
    },
  };
}

/** Newer models may say what they are about to do in a message of its own, which is no part of the reply. */
function isAnswer(item: OpenAI.Responses.ResponseOutputItem): item is OpenAI.Responses.ResponseOutputMessage {
  return item.type === "message" && item.phase !== "commentary";
}
