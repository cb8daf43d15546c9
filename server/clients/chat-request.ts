import { z } from "zod";
import { FourfoldError, hasCode } from "../../core/errors.js";
import { asStored } from "../../core/json.js";
import type { Result } from "../../core/result.js";
import { PATTERNS, type Pattern } from "../../core/route.js";
import type { Memory } from "../../core/task.js";
import { currentPreferences, preferencesIn } from "../../language/requests/preferences.js";
import { clip, extractSummary } from "../../runtime/conversation/summary.js";
import { askSubmission, type Submission } from "../../runtime/submission.js";
import type { Call } from "../route.js";
import { callerOptions } from "../submission.js";
import { readResultText } from "./result-text.js";

/** "fourfold" lets the router choose. */
export const CHAT_MODELS: string[] = ["fourfold", ...PATTERNS.map((pattern) => `fourfold-${pattern}`)];

const RECENT_TURNS = 10;
const MAX_TURNS = 100;
const MAX_TURN_TEXT = 4000;

const partSchema = z.object({ type: z.enum(["text", "refusal"]), text: z.string().default("") });
const messageSchema = z.object({
  role: z.enum(["system", "developer", "user", "assistant", "tool", "function"]),
  content: z.union([z.string(), z.array(partSchema)], "only text is read. Ingest files as documents").nullish(),
});
const fromTheKey = z.never("who you are follows from your key").optional();

/** Clients send settings for a model, such as `temperature`, which are ignored. What cannot be honoured is refused. */
export const chatRequestSchema = z.object({
  model: z.string().max(200).default("fourfold"),
  messages: z.array(messageSchema).min(1),
  stream: z.boolean().nullish(),
  stream_options: z.object({ include_usage: z.boolean().nullish() }).nullish(),
  n: z.literal(1, "only one choice is given").nullish(),
  response_format: z.object({ type: z.literal("text", "replies are text. For JSON, call /v1/ask") }).nullish(),
  principal: fromTheKey,
  roles: fromTheKey,
});
export type ChatRequest = z.infer<typeof chatRequestSchema>;

/** The last message is the request, those before it are the conversation, and system messages are its context. */
export async function chatSubmission(call: Call<string, unknown, ChatRequest>): Promise<Submission> {
  const messages = call.body.messages.map(({ role, content }) => ({
    role,
    text: Array.isArray(content) ? content.map(({ text }) => text).join("\n") : (content ?? ""),
  }));
  const spoken = messages.filter(({ role }) => role === "user" || role === "assistant");
  const last = spoken.pop();
  if (last?.role !== "user") throw new FourfoldError("invalid_input", "End the messages with one from the user.");
  const context = messages.filter(({ role }) => role === "system" || role === "developer").map(({ text }) => text);

  const submission = askSubmission(call.services.settings, last.text, {
    ...callerOptions(call),
    pattern: patternOf(call.body.model),
    context: context.join("\n\n") || undefined,
  });
  if (spoken.length === 0) return submission;
  // The answer to a question is a turn of the conversation that holds it, so that it is taken once.
  const { pending, conversationId } = (await questionIn(call, spoken.at(-1)?.text ?? "")) ?? {};
  const memory = { ...memoryOf(spoken), pending };
  return { ...submission, task: asStored({ ...submission.task, memory, conversationId }) };
}

/** OpenAI's own clients count their attempts. LangChain wraps one under another name, and each of its attempts says 0. */
export function isFirstAttempt({ http: { req } }: Call): boolean {
  return req.header("X-Stainless-Retry-Count") === "0" && /^(Async)?OpenAI\//.test(req.header("User-Agent") ?? "");
}

/** Many clients have another vendor's model name built in, so only a slip in one of ours is refused. */
function patternOf(model: string): Pattern | undefined {
  if (model.startsWith("fourfold")) requireChatModel(model);
  return PATTERNS.find((pattern) => model === `fourfold-${pattern}`);
}

export function requireChatModel(model: string): void {
  if (CHAT_MODELS.includes(model)) return;
  throw new FourfoldError("not_found", `There is no model "${model}". Choose from: ${CHAT_MODELS.join(", ")}.`);
}

function memoryOf(messages: { role: string; text: string }[]): Memory {
  const turns: Memory["turns"] = [];
  for (const { role, text } of messages.slice(-2 * MAX_TURNS)) {
    const turn = turns.at(-1);
    if (role === "user") turns.push({ request: clip(text, MAX_TURN_TEXT), answer: "" });
    else if (turn) turn.answer = clip(readResultText(text).answer, MAX_TURN_TEXT);
  }
  return {
    summary: extractSummary("", turns.slice(0, -RECENT_TURNS)),
    turns: turns.slice(-RECENT_TURNS),
    preferences: currentPreferences(turns.flatMap(({ request }) => preferencesIn(request))),
  };
}

/** The history only names the run that asked a question. What it waits for is read from the caller's own run. */
async function questionIn({ app, principal }: Call, reply: string): Promise<Result | undefined> {
  const { waitingRunId } = readResultText(reply);
  try {
    return waitingRunId ? (await app.run(waitingRunId, { principal })).result : undefined;
  } catch (error) {
    if (hasCode(error, "not_found")) return undefined;
    throw error;
  }
}
