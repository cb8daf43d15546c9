import { z } from "zod";
import type { RunEvent } from "../../core/events.js";
import { type AnswerSoFar, restOf } from "../../core/preview.js";
import { type Result, resultSchema } from "../../core/result.js";
import { DONE, type Frame } from "../http/event-stream.js";
import { HttpError } from "../http/problem.js";
import { writesOf } from "../repeats/written.js";
import type { ChatRequest } from "./chat-request.js";
import { chatText, citationsOf, markedForChat } from "./result-text.js";

/** Apter ones will not do: the AI SDK repeats a request after 409, and LangChain after 422 and 424. */
const NEVER_RETRIED = 400;
const REPEATED =
  "This request came more than once, and was carried out once. To have it done again, send a new message.";

const annotationSchema = z.object({
  type: z.literal("url_citation"),
  url_citation: z.object({ url: z.string(), title: z.string(), start_index: z.int(), end_index: z.int() }),
});
const messageSchema = z.object({
  role: z.literal("assistant"),
  content: z.string(),
  refusal: z.null(),
  annotations: z.array(annotationSchema),
});

export const chatCompletionSchema = z.object({
  id: z.string(),
  object: z.literal("chat.completion"),
  created: z.int(),
  model: z.string(),
  choices: z.array(
    z.object({ index: z.int(), message: messageSchema, logprobs: z.null(), finish_reason: z.literal("stop") }),
  ),
  usage: z.object({ prompt_tokens: z.int(), completion_tokens: z.int(), total_tokens: z.int() }),
  fourfold: resultSchema,
});
type ChatCompletion = z.infer<typeof chatCompletionSchema>;

export interface ChatTurn {
  /** The turn's own run. After a yes or no, the Result is that of the run which asked. */
  runId: string;
  joined: boolean;
  /** Given the whole text that the client will hold, before the last of it is sent. */
  onReply(text: string): Promise<void>;
}

export async function chatCompletion(result: Result, { model }: ChatRequest, turn: ChatTurn): Promise<ChatCompletion> {
  const content = contentOf(result, turn.joined);
  await turn.onReply(content);
  const message = { role: "assistant" as const, content, refusal: null, annotations: annotationsOf(result, content) };
  return {
    ...heading(turn.runId, model),
    object: "chat.completion",
    choices: [{ index: 0, message, logprobs: null, finish_reason: "stop" }],
    usage: usageOf(result),
    fourfold: result,
  };
}

export async function* chatChunks(
  events: AsyncIterable<RunEvent>,
  request: ChatRequest,
  turn: ChatTurn,
): AsyncGenerator<Frame> {
  const head = heading(turn.runId, request.model);
  const chunk = (fields: object): Frame => ({ data: { ...head, object: "chat.completion.chunk", ...fields } });
  const choice = (delta: object, finish_reason: "stop" | null = null): object => ({
    choices: [{ index: 0, delta, logprobs: null, finish_reason }],
  });
  yield chunk(choice({ role: "assistant", content: "" }));
  for await (const { text, result } of replyPieces(events, turn)) {
    yield chunk(choice({ content: text }));
    if (!result) continue;
    yield chunk({ ...choice({}, "stop"), fourfold: result });
    if (request.stream_options?.include_usage) yield chunk({ choices: [], usage: usageOf(result) });
  }
  yield DONE;
}

/** The text of a reply as it comes. The last piece has the Result. */
export async function* replyPieces(
  events: AsyncIterable<RunEvent>,
  { joined, onReply }: ChatTurn,
): AsyncGenerator<{ text: string; result?: Result }> {
  let sent = "";
  let pattern: Result["pattern"] = "synthesizer";
  let held = "";
  let checked: AnswerSoFar | undefined;
  let result: Result | undefined;
  for await (const event of events) {
    if (event.type === "run.ended" || event.type === "run.waiting") result = event.result;
    if (event.type === "run.routed") pattern = event.route.pattern;
    // Whoever joins a run has missed the start of its preview.
    if (event.type !== "text.delta" || joined) continue;
    if (event.claims) {
      checked = { answer: (checked?.answer ?? "") + event.text, claims: [...(checked?.claims ?? []), ...event.claims] };
      const { text } = markedForChat(checked);
      if (!text.startsWith(sent)) continue;
      yield { text: text.slice(sent.length) };
      sent = text;
      continue;
    }
    // The rest of the synthesizer's text comes in one delta, and has yet to be given its citation marks.
    const isRest = checked || (pattern === "synthesizer" && !held && !sent);
    held += event.text;
    if (isRest) continue;
    yield { text: held };
    [sent, held] = [sent + held, ""];
  }
  if (!result) throw new HttpError("closed", "The stream ended before the run did. Read the run at /v1/runs.");

  // Deltas only preview the answer. Text that has been sent cannot be taken back, so a different answer follows it.
  const content = contentOf(result, joined);
  const shown = sent.trim();
  const rest = content.startsWith(shown) ? content.slice(shown.length) : `\n\n${content}`;
  const last = checked || content.startsWith(sent) ? restOf(sent, content) : rest;
  await onReply(sent + last);
  yield { text: last, result };
}

/** These clients have no statuses, so a failure must be an error, or it would pass for an answer. */
function contentOf(result: Result, joined: boolean): string {
  const wrote = writesOf(result).length > 0;
  if (result.status !== "failed") return chatText(result, wrote && joined ? REPEATED : undefined);
  throw new HttpError(result.error?.code ?? "internal", result.answer, { status: wrote ? NEVER_RETRIED : undefined });
}

function heading(runId: string, model: string): Pick<ChatCompletion, "id" | "created" | "model"> {
  return { id: `chatcmpl-${runId}`, created: Math.floor(Date.now() / 1000), model };
}

function usageOf({ usage: { inputTokens, outputTokens } }: Result): ChatCompletion["usage"] {
  return { prompt_tokens: inputTokens, completion_tokens: outputTokens, total_tokens: inputTokens + outputTokens };
}

export function annotationsOf(result: Result, content: string): z.infer<typeof annotationSchema>[] {
  return citationsOf(result).flatMap(({ url, title, documentId }) => {
    const start_index = url ? content.lastIndexOf(url) : -1;
    if (!url || start_index < 0) return [];
    const url_citation = { url, title: title ?? documentId, start_index, end_index: start_index + url.length };
    return { type: "url_citation", url_citation };
  });
}
