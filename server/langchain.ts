import { type StructuredToolInterface, type ToolRunnableConfig, tool } from "@langchain/core/tools";
import { fingerprint } from "../core/json.js";
import type { Fourfold } from "../runtime/fourfold.js";
import type { AskOptions } from "../runtime/submission.js";
import { ASK_DESCRIPTION, askInputSchema, askText } from "./clients/ask-tool.js";

export interface FourfoldToolOptions extends Omit<AskOptions, "idempotencyKey" | "signal"> {
  /** Default: "fourfold". */
  name?: string;
  /** Say what your documents and workflows are about, so that the agent knows when to call it. */
  description?: string;
}

/**
 * Fourfold as a tool of a LangChain agent. The model reads the answer with its sources, and the tool message's
 * `artifact` is the Result. The options, the principal among them, are yours to set and never the model's.
 */
export function fourfoldTool(app: Fourfold, options: FourfoldToolOptions = {}): StructuredToolInterface {
  const { name = "fourfold", description = ASK_DESCRIPTION, ...fixed } = options;
  return tool(
    async ({ request, conversationId }, config: ToolRunnableConfig) => {
      const idempotencyKey = keyOf(config, [name, request, conversationId ?? null]);
      const result = await app.ask(request, { conversationId, ...fixed, idempotencyKey, signal: config.signal });
      return [askText(result), result];
    },
    { name, description, schema: askInputSchema, responseFormat: "content_and_artifact" },
  );
}

/**
 * A graph makes a tool call again when it retries or resumes a node. The call's id alone would not do as a key, since
 * some models number their calls from 0 in each reply. The namespace holds the id of the node's task, which is unique.
 */
function keyOf({ toolCall, configurable }: ToolRunnableConfig, input: unknown): string | undefined {
  const task: unknown = configurable?.checkpoint_ns;
  return task && toolCall?.id ? fingerprint([task, toolCall.id, input]) : undefined;
}
