import { estimateInputTokens, estimateTokens } from "./estimate-tokens.js";
import type { Model, ModelReply, ModelRequest } from "./model.js";

/**
 * A model for tests and evals. `reply` may be async; a value that is not a string is sent as JSON, and an error that
 * it throws is passed on. `request.output?.name` says what is being asked for.
 */
export function scriptedModel(reply: (request: ModelRequest) => unknown): Model {
  return {
    id: "scripted:model",
    async generate(request: ModelRequest): Promise<ModelReply> {
      request.signal?.throwIfAborted();
      const value = await reply(request);
      const text = typeof value === "string" ? value : (JSON.stringify(value) ?? "");
      if (text) request.onText?.(text);
      const usage = { inputTokens: estimateInputTokens(request), cachedTokens: 0, outputTokens: estimateTokens(text) };
      return { text, stop: "end", usage };
    },
  };
}
