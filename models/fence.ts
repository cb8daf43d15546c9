import { sha256 } from "../core/json.js";

/**
 * Sets untrusted text apart in a prompt: `<label #mark>`, the text, `</label #mark>`.
 *
 * The text is not escaped, since a model must be able to quote it exactly. It cannot close the fence, because the
 * mark never occurs in it. The mark is derived from the text, so equal prompts keep equal fingerprints.
 */
export function fence(label: string, text: string): string {
  let hash = sha256(text);
  while (text.includes(hash.slice(0, 8))) hash = sha256(hash);
  const tag = `${label.replace(/[<>\s]+/g, " ").trim()} #${hash.slice(0, 8)}`;
  return `<${tag}>\n${text}\n</${tag}>`;
}
