import type { ModelReply } from "../models/model.js";
import type { Api } from "./provider-rules.js";

type Frame = Record<string, unknown>;

/** One reply in both of an API's forms. */
interface Rendered {
  whole: Frame;
  events: Frame[];
}

export const RENDER: Record<Api, (reply: ModelReply, model: string) => Rendered> = { anthropic, responses, chat };

export function sseFrame(event: Frame): string {
  return `${event.type ? `event: ${event.type}\n` : ""}data: ${JSON.stringify(event)}\n\n`;
}

export function errorBody(api: string, status: number, message: string): Frame {
  const types: Record<number, string> = {
    400: "invalid_request_error",
    401: "authentication_error",
    404: "not_found_error",
    429: "rate_limit_error",
    529: "overloaded_error",
  };
  const error = { type: types[status] ?? "api_error", message };
  return api === "anthropic" ? { type: "error", error } : { error: { ...error, param: null, code: null } };
}

function anthropic({ text, stop, usage }: ModelReply, model: string): Rendered {
  const stop_reason = { end: "end_turn", tool_call: "tool_use", length: "max_tokens", refusal: "refusal" }[stop];
  const input = { input_tokens: usage.inputTokens - usage.cachedTokens, cache_read_input_tokens: usage.cachedTokens };
  const output = { output_tokens: usage.outputTokens };
  const message = { id: "msg_1", type: "message", role: "assistant", model, stop_sequence: null };
  return {
    whole: { ...message, content: [{ type: "text", text }], stop_reason, usage: { ...input, ...output } },
    events: [
      { type: "message_start", message: { ...message, content: [], stop_reason: null, usage: input } },
      { type: "content_block_start", index: 0, content_block: { type: "text", text: "" } },
      ...words(text).map((text) => ({ type: "content_block_delta", index: 0, delta: { type: "text_delta", text } })),
      { type: "content_block_stop", index: 0 },
      { type: "message_delta", delta: { stop_reason }, usage: { input_tokens: null, ...output } },
      { type: "message_stop" },
    ],
  };
}

function responses({ text, stop, usage }: ModelReply, model: string): Rendered {
  const refused = stop === "refusal";
  const content = [refused ? { type: "refusal", refusal: text } : { type: "output_text", text, annotations: [] }];
  const item = { id: "msg_1", type: "message", role: "assistant", content };
  const start = { id: "resp_1", object: "response", model, status: "in_progress", error: null, output: [] };
  const whole = {
    ...start,
    status: stop === "length" ? "incomplete" : "completed",
    incomplete_details: stop === "length" ? { reason: "max_output_tokens" } : null,
    output: [item],
    usage: {
      input_tokens: usage.inputTokens,
      input_tokens_details: { cached_tokens: usage.cachedTokens },
      output_tokens: usage.outputTokens,
    },
  };
  const type = refused ? "response.refusal.delta" : "response.output_text.delta";
  return {
    whole,
    events: [
      { type: "response.created", response: start },
      { type: "response.output_item.added", output_index: 0, item: { ...item, content: [] } },
      ...words(text).map((delta) => ({ type, item_id: item.id, output_index: 0, content_index: 0, delta })),
      { type: `response.${whole.status}`, response: whole },
    ],
  };
}

function chat({ text, stop, usage }: ModelReply, model: string): Rendered {
  const field = stop === "refusal" ? "refusal" : "content";
  const finish_reason = stop === "length" ? "length" : "stop";
  const counts = {
    prompt_tokens: usage.inputTokens,
    prompt_tokens_details: { cached_tokens: usage.cachedTokens },
    completion_tokens: usage.outputTokens,
    total_tokens: usage.inputTokens + usage.outputTokens,
  };
  const head = { id: "chatcmpl-1", object: "chat.completion.chunk", model };
  const chunk = (delta: Frame, finish_reason: string | null = null): Frame => ({
    ...head,
    choices: [{ index: 0, delta, finish_reason }],
  });
  const message = { role: "assistant", content: null, [field]: text };
  return {
    whole: { ...head, object: "chat.completion", choices: [{ index: 0, message, finish_reason }], usage: counts },
    events: [
      chunk({ role: "assistant" }),
      chunk({ [field]: "" }),
      ...words(text).map((word) => chunk({ [field]: word })),
      chunk({}, finish_reason),
      { ...head, choices: [], usage: counts },
    ],
  };
}

export function words(text: string): string[] {
  return text.match(/\S+\s*|\s+/g) ?? [];
}
