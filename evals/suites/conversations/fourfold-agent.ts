import { z } from "zod";
import { defineTool, type Tool } from "../../../workflows/tool.js";
import { PATIENT } from "../../scratch.js";
import type { SuiteContext } from "../../suite.js";
import type { ToolCall } from "../retail/call-tool.js";
import { isWriteName } from "../retail/tools.js";
import type { Agent, AgentSetup } from "./conversation.js";

/** The product as a user would set it up: the policy as `instructions`, and the tools, with `confirm` on each write. */
export async function openFourfoldAgent(
  open: SuiteContext["open"],
  { model, policy, tools, signal }: AgentSetup,
): Promise<{ agent: Agent; close(): Promise<void> }> {
  // Each conversation has a principal of its own, by which a tool finds that conversation's copy of the shop.
  const shops = new Map<string, Parameters<Agent>[1]>();
  const toolOf = ({ name, description, parameters }: AgentSetup["tools"][number]): Tool =>
    defineTool({
      name,
      description,
      input: z.fromJSONSchema(parameters),
      ...(isWriteName(name) ? { effect: "write", confirm: true } : { effect: "read" }),
      run(args, { principal }) {
        const { output, error } = shops.get(principal.id)?.({ tool: name, args: args as ToolCall["args"] }) ?? {};
        if (error) throw Object.assign(new Error(error), { retryable: false });
        return output;
      },
    });
  const app = await open({ ...PATIENT, model, instructions: policy, tools: tools.map(toolOf) });
  return {
    agent(id, call) {
      shops.set(id, call);
      const options = { principal: { id, roles: [] }, conversationId: id };
      return (message) => app.ask(message, { ...options, signal: signal && AbortSignal.any([signal]) });
    },
    close: () => app.close(),
  };
}
