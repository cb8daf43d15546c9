import type { ModelRequest } from "./model.js";

const BYTES_PER_TOKEN = 4;
const TOKENS_PER_IMAGE = 1000;

/** A rough count, for when there is no exact one: before a call, or when a server reports none. */
export function estimateTokens(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / BYTES_PER_TOKEN);
}

export function estimateInputTokens({ system, messages }: ModelRequest): number {
  return messages
    .flatMap(({ content }) => (typeof content === "string" ? [{ type: "text" as const, text: content }] : content))
    .map((part) => (part.type === "text" ? estimateTokens(part.text) : TOKENS_PER_IMAGE))
    .reduce((sum, tokens) => sum + tokens, estimateTokens(system));
}
