import { inputTokens } from "../../../language/requests/input-tokens.js";
import { replyOf } from "../../../language/requests/yes-or-no.js";
import { type InputField, inputFields } from "../../../workflows/input-fields.js";
import type { Workflow } from "../../../workflows/workflow.js";
import { type FoundInput, plainValues } from "./plain-input.js";
import { valueFor } from "./value-for.js";

/** Reads a workflow's input with no model. `asked` names the fields that the request is an answer about. */
export function readInput(
  request: string,
  { input, examples }: Pick<Workflow, "input" | "examples">,
  asked: readonly string[],
): FoundInput {
  const fields = inputFields(input);
  // In an answer, a bare value belongs to what was asked for.
  const wanted =
    asked.length > 0 ? fields.map((field) => ({ ...field, required: asked.includes(field.name) })) : fields;
  const found = plainValues(wanted, request, examples);
  const only = asked.length === 1 ? fields.find(({ name }) => name === asked[0]) : undefined;
  if (!only || Object.keys(found.input).length + found.ambiguous.length > 0) return found;
  const value = wholeReply(only, request);
  return value === undefined ? found : { ...found, input: { [only.name]: only.list ? [value] : value } };
}

/** Asked for one thing, a user often gives just that: "alice", "it arrived broken", "no". */
function wholeReply(field: InputField, request: string): unknown {
  const reply = request.replace(/[.!]$/, "");
  const [token, ...rest] = inputTokens(reply);
  if (field.kind === "boolean" || field.kind === "choice")
    return token && !rest[0] ? valueFor(field, token) : undefined;
  if (replyOf(reply) || reply.endsWith("?")) return undefined;
  if (field.kind === "id") return token?.kind === "word" && !rest[0] ? token.text : undefined;
  return field.kind === "text" ? reply : undefined;
}
