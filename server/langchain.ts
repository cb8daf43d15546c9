import { type StructuredToolInterface, tool } from "@langchain/core/tools";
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
    async ({ request, conversationId }, { signal }) => {
      const result = await app.ask(request, { conversationId, ...fixed, signal });
      return [askText(result), result];
    },
    { name, description, schema: askInputSchema, responseFormat: "content_and_artifact" },
  );
}
