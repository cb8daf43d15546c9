import { visibleText } from "./visible-text.js";

const OPENING = /^\s*(?:```\w*\s*)?(?=\{)/;
/** A string, which may be unfinished, or a bracket. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|[{}[\]]/gs;

/**
 * A JSON object that is still arriving, up to the last whole object in one of its own lists. Undefined until there is
 * one. A parser that mends JSON would not do: it gives half a sentence as if that were all of it.
 */
export function upToLastItem(reply: string): string | undefined {
  const visible = visibleText(reply);
  if (!OPENING.test(visible)) return undefined;
  const text = visible.replace(OPENING, "");
  let [open, end] = ["", 0];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token.startsWith('"')) continue;
    open = token === "{" || token === "[" ? open + token : open.slice(0, -1);
    if (token === "}" && open === "{[") end = index + 1;
    if (!open) break;
  }
  return end > 0 ? `${text.slice(0, end)}]}` : undefined;
}
