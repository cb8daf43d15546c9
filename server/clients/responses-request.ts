// A request to OpenAI's Responses API, as the chat request that says the same.
import { z } from "zod";
import { FourfoldError } from "../../core/errors.js";
import type { Principal } from "../../core/principal.js";
import type { Task } from "../../core/task.js";
import { type AccessDeps, requireReadable } from "../../runtime/access/label.js";
import { readEvents } from "../../store/events.js";
import { findRun } from "../../store/runs.js";
import { type ChatRequest, chatRequestSchema, fromTheKey } from "./chat-request.js";
import { chatText } from "./result-text.js";

const MAX_ITEMS = 1000;

const partSchema = z.object({ type: z.enum(["input_text", "output_text", "refusal"]), text: z.string().default("") });
const itemSchema = z.union(
  [
    z.object({
      role: z.enum(["system", "developer", "user", "assistant"]),
      content: z.union([z.string(), z.array(partSchema)]),
    }),
    z.object({ type: z.literal("item_reference"), id: z.string() }),
  ],
  "only messages of text are read. Ingest files as documents",
);

export const responsesRequestSchema = chatRequestSchema.pick({ model: true, stream: true, user: true }).extend({
  input: z.union([z.string(), z.array(itemSchema).min(1).max(MAX_ITEMS)], "give text, or messages of text"),
  instructions: z.string().nullish(),
  previous_response_id: z.string().nullish(),
  text: z.object({ format: chatRequestSchema.shape.response_format }).nullish(),
  conversation: z.never("send the messages, or previous_response_id").nullish(),
  background: z.literal(false, "to queue a run, call /v1/ask").nullish(),
  principal: fromTheKey,
  roles: fromTheKey,
});
type ResponsesRequest = z.infer<typeof responsesRequestSchema>;
type Messages = ChatRequest["messages"];

export async function asChatRequest(
  deps: AccessDeps,
  principal: Principal,
  body: ResponsesRequest,
): Promise<ChatRequest> {
  const { model, stream, user, input, instructions, previous_response_id: previous } = body;
  const messages: Messages = instructions ? [{ role: "system", content: instructions }] : [];
  if (previous) messages.push(...(await chatUpTo(deps, principal, previous)));
  for (const item of typeof input === "string" ? [{ role: "user" as const, content: input }] : input) {
    if ("role" in item) {
      const { role, content } = item;
      messages.push({
        role,
        content: typeof content === "string" ? content : content.map(({ text }) => text).join("\n"),
      });
    } else {
      messages.push(...(await chatUpTo(deps, principal, item.id)).slice(-1));
    }
  }
  return { model, stream, user, messages };
}

/** The ids of a response and of its message each end in the id of its run, which remembers the turns before it. */
async function chatUpTo(deps: AccessDeps, principal: Principal, id: string): Promise<Messages> {
  const { db } = deps;
  const run = await findRun(db, id.slice(id.indexOf("_") + 1));
  const [started] = run?.principalId === principal.id ? await readEvents(db, run.runId, { limit: 1 }) : [];
  if (!run?.result || started?.type !== "run.started") {
    throw new FourfoldError(
      "not_found",
      `There is no response ${JSON.stringify(id.slice(0, 80))}. Send the messages themselves.`,
    );
  }
  await requireReadable(deps, principal, run.runId);
  const { memory, request }: Task = started.task;
  return [...(memory?.turns ?? []), { request, answer: chatText(run.result) }].flatMap(
    (turn): Messages => [
      { role: "user", content: turn.request },
      { role: "assistant", content: turn.answer },
    ],
  );
}
