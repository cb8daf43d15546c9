// How `ask` looks to another agent's model, over MCP and in LangChain alike.
import { z } from "zod";
import type { Result } from "../../core/result.js";
import { requestSchema, taskOptionsSchema } from "../../core/task.js";
import { resultText } from "./result-text.js";

export const ASK_DESCRIPTION =
  "Ask a question about the organisation's documents, or request one of its workflows, in plain language. " +
  "The answer comes with checked quotes from its sources, or says that there is no evidence. " +
  "An action may wait for a person's approval, which you cannot give.";

export const askInputSchema = z.strictObject({
  request: requestSchema.describe("The whole question or instruction, with any ids that it needs."),
  conversationId: taskOptionsSchema.shape.conversationId.describe("Only to go on from an earlier reply that gave one."),
});

/** `elsewhere` says how the user answers a confirmation whose yes the model may not pass on. */
export function askText(result: Result, elsewhere?: string): string {
  const { status, conversationId, confirmation } = result;
  if (status !== "needs_input" || !conversationId) return resultText(result);
  const reply = `To reply, ask again with conversationId ${JSON.stringify(conversationId)}.`;
  const next = confirmation
    ? `Show the user this question word for word. ${elsewhere ?? `Send only what they answer. ${reply}`}`
    : reply;
  return `${resultText(result)}\n\n${next}`;
}
