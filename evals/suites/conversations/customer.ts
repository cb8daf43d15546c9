import { z } from "zod";
import type { Model } from "../../../models/model.js";
import { askFor, type Turn } from "./conversation.js";

const SYSTEM = `You play a customer in a chat with a shop's support agent. You are given your brief and the chat so far, and you write your next message.
- Write as that person would type: one short message, in your own words. Never quote the brief or mention that you have one.
- Tell what this point of the chat needs, and keep the rest until it comes up. Follow the brief's conditions and their order exactly.
- Make nothing up. If you are asked for something that neither the brief nor the chat holds, such as an order number, say that you do not have it.
- When the agent asks you to confirm something, check it against the brief. Agree if it is what you want, and otherwise say what is wrong.
- Stay until everything in the brief is done or has been refused for good. Leave also if the agent has failed at the same thing three times.`;

const schema = z.object({
  message: z.string().trim().min(1),
  agrees: z
    .boolean()
    .describe(
      "True only if the agent's last message set out a specific change, and your message tells it to go ahead with that change.",
    ),
  leaves: z.boolean().describe("True if this is your goodbye, and you wait for nothing more."),
});

export type Customer = (brief: string, turns: Turn[]) => Promise<z.infer<typeof schema>>;

/** The same chat gets the same next message, so both agents meet the same opening. */
export function modelCustomer(model: Model, signal?: AbortSignal): Customer {
  const said = new Map<string, ReturnType<Customer>>();
  return (brief, turns) => {
    const chat = turns.map(({ message, reply }) => `You: ${message}\n\nAgent: ${reply?.answer}`).join("\n\n");
    const content = `<brief>\n${brief}\n</brief>\n\n<chat>\n${chat || "(You write first.)"}\n</chat>`;
    const next =
      said.get(content) ??
      askFor(model, { name: "customer", schema, system: SYSTEM, messages: [{ role: "user", content }], signal });
    said.set(content, next);
    return next;
  };
}
