import { z } from "zod";
import type { RunEvent } from "../../core/events.js";
import { type Result, resultSchema } from "../../core/result.js";
import type { Frame } from "../http/event-stream.js";
import { HttpError } from "../http/problem.js";
import { annotationsOf, type ChatTurn, replyPieces } from "./chat-reply.js";

const partSchema = z.object({ type: z.literal("output_text"), text: z.string(), annotations: z.array(z.unknown()) });
const messageSchema = z.object({
  id: z.string(),
  type: z.literal("message"),
  role: z.literal("assistant"),
  status: z.string(),
  content: z.array(partSchema),
});

export const responseSchema = z.object({
  id: z.string(),
  object: z.literal("response"),
  created_at: z.int(),
  model: z.string(),
  status: z.string(),
  output: z.array(messageSchema),
  usage: z.object({ input_tokens: z.int(), output_tokens: z.int(), total_tokens: z.int() }),
  fourfold: resultSchema,
});
type Response = z.infer<typeof responseSchema>;

export function responseOf(runId: string, model: string, result: Result, text: string): Response {
  const { inputTokens, outputTokens } = result.usage;
  const annotations = annotationsOf(result, text).map(({ type, url_citation }) => ({ type, ...url_citation }));
  return {
    ...heading(runId, model),
    status: "completed",
    output: [{ ...messageOf(runId), status: "completed", content: [{ type: "output_text", text, annotations }] }],
    usage: { input_tokens: inputTokens, output_tokens: outputTokens, total_tokens: inputTokens + outputTokens },
    fourfold: result,
  };
}

export async function* responseEvents(
  events: AsyncIterable<RunEvent>,
  model: string,
  turn: ChatTurn,
): AsyncGenerator<Frame> {
  let count = 0;
  const frame = (type: string, fields: object): Frame => ({
    event: type,
    data: { type, sequence_number: count++, ...fields },
  });
  const item = { ...messageOf(turn.runId), status: "in_progress", content: [] };
  const place = { item_id: item.id, output_index: 0, content_index: 0 };
  yield frame("response.created", { response: { ...heading(turn.runId, model), status: "in_progress", output: [] } });
  yield frame("response.output_item.added", { output_index: 0, item });
  yield frame("response.content_part.added", { ...place, part: { type: "output_text", text: "", annotations: [] } });
  let text = "";
  try {
    for await (const { text: delta, result } of replyPieces(events, turn)) {
      text += delta;
      yield frame("response.output_text.delta", { ...place, delta, logprobs: [] });
      if (!result) continue;
      const response = responseOf(turn.runId, model, result, text);
      yield frame("response.output_text.done", { ...place, text, logprobs: [] });
      yield frame("response.content_part.done", { ...place, part: response.output[0]?.content[0] });
      yield frame("response.output_item.done", { output_index: 0, item: response.output[0] });
      yield frame("response.completed", { response });
    }
  } catch (thrown) {
    // These clients pass over an event whose type they do not know, as they would a problem document.
    const { code, message } =
      thrown instanceof HttpError ? thrown : { code: "internal", message: "The stream broke off." };
    yield frame("error", { code, message, param: null, error: { type: "invalid_request_error", code, message } });
    if (!(thrown instanceof HttpError)) throw thrown;
  }
}

function heading(runId: string, model: string): Pick<Response, "id" | "object" | "created_at" | "model"> {
  return { id: `resp_${runId}`, object: "response", created_at: Math.floor(Date.now() / 1000), model };
}

function messageOf(runId: string): Omit<z.infer<typeof messageSchema>, "status" | "content"> {
  return { id: `msg_${runId}`, type: "message", role: "assistant" };
}
