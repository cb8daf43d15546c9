import { z } from "zod";
import type { Message } from "../../../models/model.js";
import { type Agent, type AgentSetup, askFor } from "./conversation.js";

const MAX_STEPS = 30;

const METHOD = `Each of your replies either calls tools or speaks to the customer.
To call tools, list them in "calls" and leave "message" empty. Whatever the policy says about one call at a time, you may list several: they run in order, and you are shown all their outputs before you go on. Look up what you can, rather than ask for it.
To speak, leave "calls" empty and put plain prose in "message". The customer sees nothing but your messages.`;

const schema = z
  .object({
    calls: z.array(z.object({ tool: z.string(), args: z.record(z.string(), z.unknown()) })),
    message: z.string().default(""),
  })
  .refine(({ calls, message }) => calls.length > 0 || message.trim(), "give either calls or a message");

/** The baseline: a model that sees the whole transcript, and whose every call is made. */
export function toolLoop({ model, policy, tools, signal }: AgentSetup): Agent {
  const system = [policy.trim(), "# Tools", tools.map((tool) => JSON.stringify(tool)).join("\n"), METHOD].join("\n\n");
  return (_, call) => {
    const messages: Message[] = [];
    return async (content) => {
      messages.push({ role: "user", content });
      for (let steps = 0; steps < MAX_STEPS; steps++) {
        const step = await askFor(model, { name: "loop", schema, system, messages: [...messages], signal });
        messages.push({ role: "assistant", content: JSON.stringify(step) });
        if (step.calls.length === 0) return { answer: step.message };
        const outputs = step.calls.map((each) => {
          const { output, error } = call(each);
          return `${each.tool}: ${error ? `Error: ${error}` : JSON.stringify(output)}`;
        });
        messages.push({ role: "user", content: `<tool_outputs>\n${outputs.join("\n")}\n</tool_outputs>` });
      }
      return { answer: "I am sorry, I could not finish that." };
    };
  };
}
