import { asStored } from "../core/json.js";

const CODE_FENCE = /^[ \t]*```\w*[ \t]*\r?\n([\s\S]*?)^[ \t]*```/gm;
const STRING_OR_THINK_END = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|<\/think>/g;

/** The JSON values in a reply, likeliest first: the whole of it, else its code fences or what stands in its prose. */
export function findJson(reply: string): unknown[] {
  const whole = parse(reply);
  if (whole.length > 0) return whole;
  const text = afterThinking(reply);
  const fenced = [...text.matchAll(CODE_FENCE)].flatMap(([, body = ""]) => parse(body));
  // A model that corrects itself puts its answer last.
  return (fenced.length > 0 ? fenced : outermostBrackets(text).flatMap(parse)).reverse();
}

/** Some chat templates open the <think> block themselves, so only its end is in the reply. A quoted one ends nothing. */
function afterThinking(reply: string): string {
  if (/^\s*[{[`]/.test(reply)) return reply;
  for (const { 0: token, index } of reply.matchAll(STRING_OR_THINK_END)) {
    if (token.endsWith("</think>")) return reply.slice(index + token.length);
  }
  return reply;
}

function parse(text: string): unknown[] {
  try {
    return [asStored(JSON.parse(text))];
  } catch {
    return [];
  }
}

/** Only outermost spans count: a complete part of a broken value must never pass for the whole. */
function outermostBrackets(text: string): string[] {
  const spans: string[] = [];
  let start = 0;
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (inString) {
      if (char === "\\") at++;
      else if (char === '"') inString = false;
    } else if (char === "{" || char === "[") {
      if (depth++ === 0) start = at;
    } else if (depth > 0) {
      if (char === '"') inString = true;
      else if ((char === "}" || char === "]") && --depth === 0) spans.push(text.slice(start, at + 1));
    }
  }
  return spans;
}
