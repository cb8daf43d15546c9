import { cleanText } from "../core/json.js";

/** Text from a tool, cut to a line that fits in a message. */
export function brief(text: string, length = 400): string {
  const line = text.slice(0, length).replace(/\s+/g, " ").trim();
  return cleanText(text.length > length ? `${line}…` : line);
}
