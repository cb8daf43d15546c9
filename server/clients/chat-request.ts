import { z } from "zod";
import { usablePatterns } from "../../agents/registered/definition.js";
import { FourfoldError } from "../../core/errors.js";
import { asStored, fingerprint } from "../../core/json.js";
import { type Pattern, patternsWith } from "../../core/route.js";
import { mayReadOwn } from "../../runtime/access/label.js";
import { askSubmission, type Submission } from "../../runtime/submission.js";
import type { Call } from "../route.js";
import { callerOptions } from "../submission.js";
import { isAside } from "./chat-asides.js";
import { type Chat, earlierTurn, memoryOf } from "./chat-history.js";

type Caller = Pick<Call, "services" | "principal">;

/** "fourfold" lets the router choose. */
export function chatModels(caller: Caller): string[] {
  return ["fourfold", ...patternsFor(caller).map((pattern) => `fourfold-${pattern}`)];
}

const partSchema = z.object({ type: z.enum(["text", "refusal"]), text: z.string().default("") });
const messageSchema = z.object({
  role: z.enum(["system", "developer", "user", "assistant", "tool", "function"]),
  content: z.union([z.string(), z.array(partSchema)], "only text is read. Ingest files as documents").nullish(),
});
export const fromTheKey = z.never("who you are follows from your key").optional();

/** Clients send settings for a model, such as `temperature`, which are ignored. What cannot be honoured is refused. */
export const chatRequestSchema = z.object({
  model: z.string().max(200).default("fourfold"),
  messages: z.array(messageSchema).min(1),
  stream: z.boolean().nullish(),
  stream_options: z.object({ include_usage: z.boolean().nullish() }).nullish(),
  n: z.literal(1, "only one choice is given").nullish(),
  response_format: z.object({ type: z.literal("text", "replies are text. For JSON, call /v1/ask") }).nullish(),
  user: z.coerce.string().nullish().describe("Keeps apart the chats of people who share a key."),
  principal: fromTheKey,
  roles: fromTheKey,
});
export type ChatRequest = z.infer<typeof chatRequestSchema>;

/** The last message is the request, those before it are the conversation, and system messages are its context. */
export async function readChat(
  call: Call<string, unknown, ChatRequest>,
): Promise<{ chat: Chat; submission: Submission }> {
  const { body, services, principal } = call;
  const messages = body.messages.map(({ role, content }) => ({
    role,
    text: Array.isArray(content) ? content.map(({ text }) => text).join("\n") : (content ?? ""),
  }));
  const history = messages.filter(({ role }) => role === "user" || role === "assistant");
  const last = history.pop();
  if (last?.role !== "user") throw new FourfoldError("invalid_input", "End the messages with one from the user.");
  const context = messages.filter(({ role }) => role === "system" || role === "developer").map(({ text }) => text);
  const chat: Chat = {
    ...{ principalId: principal.id, user: body.user ?? undefined, history, message: last.text },
    ...{ streamed: body.stream === true, frame: fingerprint(context) },
  };

  const submission = askSubmission(services.settings, last.text, {
    ...callerOptions(call),
    pattern: patternOf(call, body.model),
    context: context.join("\n\n") || undefined,
  });
  const found = await earlierTurn(services.db, chat);
  const earlier = found && (await mayReadOwn(services, submission.task.principal, found.runId)) ? found : undefined;
  const aside = isAside(chat, earlier) || undefined;
  // The answer to a question is a turn of the conversation that holds it, so that it is taken once.
  const { runId: follows, result } = (!aside && earlier) || {};
  const memory =
    history.length > 0 ? { ...memoryOf(history), pending: result?.pending, calls: earlier?.calls } : undefined;
  const task = asStored({ ...submission.task, memory, conversationId: result?.conversationId, follows, aside });
  return { chat, submission: { ...submission, task } };
}

/** OpenAI's own clients count their attempts. LangChain wraps one under another name, and each of its attempts says 0. */
export function isFirstAttempt({ http: { req } }: Call): boolean {
  return req.header("X-Stainless-Retry-Count") === "0" && /^(Async)?OpenAI\//.test(req.header("User-Agent") ?? "");
}

/** Many clients have another vendor's model name built in, so only a slip in one of ours is refused. */
function patternOf(caller: Caller, model: string): Pattern | undefined {
  if (model.startsWith("fourfold")) requireChatModel(caller, model);
  return patternsFor(caller).find((pattern) => model === `fourfold-${pattern}`);
}

function patternsFor({ services, principal }: Caller): Pattern[] {
  return patternsWith(usablePatterns(services.settings.patterns, principal).map(({ name }) => name));
}

export function requireChatModel(caller: Caller, model: string): void {
  const models = chatModels(caller);
  if (models.includes(model)) return;
  throw new FourfoldError("not_found", `There is no model "${model}". Choose from: ${models.join(", ")}.`);
}
