import type { AIMessageChunk, BaseMessageLike } from "@langchain/core/messages";
import type { Deadline } from "../../core/deadline.js";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { Message, Model, ModelReply, ModelRequest } from "../model.js";
import { DEFAULT_TIMEOUT_MS } from "./endpoint.js";
import { failureOf, nameFailure } from "./failure.js";
import { systemWithSchema } from "./output-format.js";
import { withUsage } from "./provider-model.js";
import { untilSilent } from "./until-silent.js";

/** Any LangChain chat model. Only its shape is named, so one from another copy of `@langchain/core` fits too. */
export interface LangChainModel {
  _llmType(): string;
  invoke(...args: never[]): Promise<unknown>;
  stream(...args: never[]): Promise<unknown>;
}

interface ChatModel extends LangChainModel {
  model?: string;
  modelName?: string;
  apiKey?: unknown;
  /** Where the model that `initChatModel` returns keeps its name. */
  _defaultConfig?: { model?: string; modelProvider?: string; apiKey?: unknown };
  invoke(messages: BaseMessageLike[], options: { signal: AbortSignal }): Promise<AIMessageChunk>;
  stream(messages: BaseMessageLike[], options: { signal: AbortSignal }): Promise<AsyncIterable<AIMessageChunk>>;
}

/** Each integration passes on its provider's own field, and its provider's own word. */
const REASON_FIELDS = ["finish_reason", "finishReason", "stop_reason", "stopReason", "done_reason", "status"];
const CUT_OFF = /length|max_tokens|context_window|incomplete/i;
const REFUSED = /refusal|content_filter|safety|prohibited|guardrail/i;

/**
 * LangChain retries by itself, so there is no second layer here. The schema goes in the prompt: that suits them all.
 * An integration that drops a refusal, as `ChatOpenAI` does on Chat Completions, makes it look like an empty reply.
 */
export function langChainModel(instance: LangChainModel): Model {
  const chat = instance as ChatModel;
  const { model = chat.model ?? chat.modelName, modelProvider, apiKey = chat.apiKey } = chat._defaultConfig ?? {};
  const subject = {
    id: `${modelProvider ?? chat._llmType()}:${model ?? "default"}`,
    apiKey: typeof apiKey === "string" ? apiKey : undefined,
    keyVariable: "the LangChain model's apiKey",
    timeoutMs: DEFAULT_TIMEOUT_MS,
  };
  return {
    id: subject.id,
    async generate(request: ModelRequest): Promise<ModelReply> {
      try {
        const message = await untilSilent(subject, request.signal, (deadline) => send(chat, request, deadline));
        return withUsage(replyOf(message), request);
      } catch (thrown) {
        request.signal?.throwIfAborted();
        throw thrown instanceof FourfoldError ? thrown : nameFailure(failureOf(thrown), subject);
      }
    },
  };
}

export async function initLangChainModel(provider: string, name: string): Promise<Model> {
  const { initChatModel, MODEL_PROVIDER_CONFIG } = await import("langchain/chat_models/universal");
  if (!Object.hasOwn(MODEL_PROVIDER_CONFIG, provider)) {
    throw new FourfoldError(
      "model_unknown",
      `Unknown model provider "${provider}". Use "anthropic:NAME", "openai:NAME" (with OPENAI_BASE_URL for a compatible server), or a provider of LangChain's.`,
    );
  }
  try {
    return langChainModel(await initChatModel(name, { modelProvider: provider, maxRetries: 2 }));
  } catch (error) {
    throw new FourfoldError("invalid_config", `Cannot set up ${provider}:${name}: ${messageOf(error).split("\n")[0]}`);
  }
}

async function send(chat: ChatModel, request: ModelRequest, { signal, extend }: Deadline): Promise<AIMessageChunk> {
  const system = systemWithSchema(request);
  const messages = [...(system ? [{ role: "system", content: system }] : []), ...request.messages.map(turnOf)];
  if (!request.onText) return chat.invoke(messages, { signal });

  let whole: AIMessageChunk | undefined;
  for await (const chunk of await chat.stream(messages, { signal })) {
    signal.throwIfAborted();
    extend();
    if (chunk.text) request.onText(chunk.text);
    whole = whole?.concat(chunk) ?? chunk;
  }
  if (!whole) throw new Error("the reply is empty");
  return whole;
}

function turnOf({ role, content }: Message): BaseMessageLike {
  if (typeof content === "string") return { role, content };
  return {
    role,
    content: content.map((part) => (part.type === "text" ? part : { type: "image_url", image_url: { url: part.url } })),
  };
}

function replyOf(message: AIMessageChunk): ModelReply {
  const metadata: Record<string, unknown> = { ...message.additional_kwargs, ...message.response_metadata };
  const reason = REASON_FIELDS.map((field) => metadata[field]).join(" ");
  const toolCalls = (message.tool_calls ?? []).map(({ id, name, args }, at) => ({
    id: id || `call_${at}`,
    name,
    args,
  }));
  const usage = message.usage_metadata;

  let stop: ModelReply["stop"] = toolCalls.length > 0 ? "tool_call" : "end";
  if (CUT_OFF.test(reason)) stop = "length";
  if (REFUSED.test(reason) || metadata.refusal) stop = "refusal";
  return {
    text: message.text,
    toolCalls,
    stop,
    usage: {
      inputTokens: usage?.input_tokens ?? 0,
      cachedTokens: usage?.input_token_details?.cache_read ?? 0,
      outputTokens: usage?.output_tokens ?? 0,
    },
  };
}
