import { FourfoldError } from "../../core/errors.js";
import type { ModelReply, ModelRequest } from "../model.js";

/** No context is smaller, so a lower count is only a server that counts badly. */
const SMALLEST_CONTEXT = 1024;
/** Characters for each token: more than prose usually has, and more than any text has. */
const [UNUSUAL, IMPOSSIBLE] = [4.5, 8];
const SLACK = 8;

/**
 * Ollama drops the start of a prompt that does not fit its context, instructions and all, and says nothing. It shows
 * only in the usage: far too few tokens for the text, or rather few and just as many as a context usually holds.
 * A cut of less than about a tenth cannot be seen.
 */
export function requireWholePrompt(id: string, { system, messages }: ModelRequest, { usage }: ModelReply): void {
  const { inputTokens: read, cachedTokens } = usage;
  const parts = messages.flatMap(({ content }) =>
    typeof content === "string" ? content : content.map((part) => (part.type === "text" ? part.text : "")),
  );
  // A rule of dashes or a run of spaces is one token, however long.
  const { length } = [system, ...parts].join("").replace(/([^\p{L}\p{N}])\1+/gu, "$1");
  const fillsContext = Math.abs(read - 2 ** Math.round(Math.log2(read))) <= SLACK;
  const isCut = fillsContext
    ? length > read * UNUSUAL
    : read > 2 * SMALLEST_CONTEXT && length > (read + cachedTokens) * IMPOSSIBLE;
  if (read < SMALLEST_CONTEXT || !isCut) return;
  throw new FourfoldError(
    "model_context_overflow",
    `${id} read only ${read} tokens of a prompt of ${length} characters, so its server cut the prompt to fit. ` +
      "Give it a larger context: for Ollama, start the server with OLLAMA_CONTEXT_LENGTH=32768.",
  );
}
