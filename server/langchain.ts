import { type BaseMessage, HumanMessage, ToolMessage } from "@langchain/core/messages";
import { type StructuredToolInterface, type ToolRunnableConfig, tool } from "@langchain/core/tools";
import { fingerprint } from "../core/json.js";
import type { Result } from "../core/result.js";
import { submit } from "../runtime/api/requests.js";
import { type Fourfold, servicesOf } from "../runtime/fourfold.js";
import { type AskOptions, askSubmission } from "../runtime/submission.js";
import { ASK_DESCRIPTION, askInputSchema, askText } from "./clients/ask-tool.js";

/** From `fourfold/langchain`. The model sets none of these, except to go on in a conversation. */
export interface FourfoldToolOptions extends Omit<AskOptions, "idempotencyKey" | "signal"> {
  /** Default: "fourfold". */
  name?: string;
  /** Say what your documents and workflows are about, so that the agent knows when to call it. */
  description?: string;
  /** Takes the model's word that the user said yes to a call that has `confirm`. Default: false. */
  relayConsent?: boolean;
}

/** An agent gives its tools its state. */
type AgentConfig = ToolRunnableConfig & { state?: { messages?: BaseMessage[] } };

/**
 * Fourfold as a tool of a LangChain agent. The model reads the answer with its sources, and the tool message's
 * `artifact` is the Result. The options, the principal among them, are yours to set and never the model's.
 */
export function fourfoldTool(app: Fourfold, options: FourfoldToolOptions = {}): StructuredToolInterface {
  const { name = "fourfold", description = ASK_DESCRIPTION, relayConsent, ...fixed } = options;
  return tool(
    async ({ request, conversationId }, config: AgentConfig) => {
      const services = servicesOf(app);
      const idempotencyKey = keyOf(config, [name, request, conversationId ?? null]);
      const asking = { conversationId, ...fixed, idempotencyKey, signal: config.signal };
      const typed = relayConsent ? undefined : typedAnswer(config, name, asking.conversationId);
      const result = await services.work.run(async () => {
        const { task, ...rest } = askSubmission(services.settings, typed ?? request, asking);
        const relayed = !relayConsent && typed === undefined;
        return (await submit(services, { ...rest, task: relayed ? { ...task, relayed } : task })).result;
      });
      return [askText(result), result];
    },
    { name, description, schema: askInputSchema, responseFormat: "content_and_artifact" },
  );
}

/** The person's own words, if their one message since this tool's last reply follows a confirmation of this conversation. */
function typedAnswer({ state }: AgentConfig, name: string, conversationId: string | undefined): string | undefined {
  const messages = Array.isArray(state?.messages) ? state.messages : [];
  const at = messages.findLastIndex((message) => ToolMessage.isInstance(message) && message.name === name);
  const asked: Partial<Result> = Object(Object(messages[at]).artifact);
  if (!asked.confirmation || asked.conversationId !== conversationId) return undefined;
  const since = messages.slice(at).filter(HumanMessage.isInstance);
  return (since.length === 1 && since[0]?.text.trim()) || undefined;
}

/**
 * A graph makes a tool call again when it retries or resumes a node. The call's id alone would not do as a key, since
 * some models number their calls from 0 in each reply. The namespace holds the id of the node's task, which is unique.
 */
function keyOf({ toolCall, configurable }: ToolRunnableConfig, input: unknown): string | undefined {
  const task: unknown = configurable?.checkpoint_ns;
  return task && toolCall?.id ? fingerprint([task, toolCall.id, input]) : undefined;
}
