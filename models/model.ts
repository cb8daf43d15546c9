import type { z } from "zod";
import type { Usage } from "../core/result.js";

export type ContentPart = { type: "text"; text: string } | { type: "image"; url: string };

export interface Message {
  role: "user" | "assistant";
  content: string | ContentPart[];
}

export type JsonSchema = Record<string, unknown>;

/**
 * Tokens of a reply, where an API demands a limit. It leaves room for thinking; past it comes `model_truncated`. @limit
 * Models
 */
export const DEFAULT_MAX_TOKENS = 16_000;

export interface ModelRequest {
  /** The part that is the same from call to call, which providers may cache. */
  system: string;
  messages: Message[];
  /** Asks for JSON. `name` says what for: "route", "draft", "sample". */
  output?: { name: string; schema: JsonSchema };
  maxTokens?: number;
  signal?: AbortSignal;
  /** Receives the reply's text as it arrives, each piece once. */
  onText?: (delta: string) => void;
  /** If it is set, a retry need not go on from the text so far: call it, and give `onText` the reply from its start. */
  onRestart?: () => void;
}

export interface ModelReply {
  text: string;
  toolCalls?: { id: string; name: string; args: unknown }[];
  stop: "end" | "tool_call" | "length" | "refusal";
  usage: Omit<Usage, "calls" | "ms">;
  /** The id of the model that answered, if the call was passed on to another. */
  model?: string;
}

/** A chat model. `generate` rejects with a FourfoldError whose code starts with `model_`. */
export interface Model {
  /** "provider:name". Calibrations are stored under it. */
  readonly id: string;
  generate(request: ModelRequest): Promise<ModelReply>;
}

export interface EmbedOptions {
  /** Whether the texts are sought with, or are to be found. Texts that are compared with each other are queries. */
  kind?: "query" | "document";
  signal?: AbortSignal;
}

export interface Embedder {
  readonly id: string;
  embed(texts: string[], options?: EmbedOptions): Promise<number[][]>;
}

export interface Prompt {
  /** Names the call within its run, as for `Run.observe`. What stands before the first colon names the output. */
  key: string;
  system: string;
  prompt: string | ContentPart[];
  /** A model's hidden thinking counts against it, so a tight limit cuts off even a short answer. */
  maxTokens?: number;
  /** Aborts this call alone; the run's own signal always applies. */
  signal?: AbortSignal;
}

export interface ObjectPrompt<T> extends Prompt {
  schema: z.ZodType<T>;
  /** Given the output so far, whenever one of its lists gains an item. After a retry it may be another output. */
  onPartial?: (soFar: T) => void;
}

/** A model as one run uses it: budgeted, logged, aborted with the run, and replayable. */
export interface RunModel {
  readonly id: string;
  /** Output that passes the schema, after at most one repair. A refusal or a cut-off is an error. */
  object<T>(prompt: ObjectPrompt<T>): Promise<T>;
  text(prompt: Prompt & Pick<ModelRequest, "onText">): Promise<string>;
}
