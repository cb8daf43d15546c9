import { cleanText } from "../core/json.js";

const [OPEN, CLOSE] = ["<think>", "</think>"];
const THINKING = /^\s*<think>[\s\S]*?(?:<\/think>\s*|$)/;
const HALF_A_PAIR = /[\uD800-\uDBFF]$/;

/** A reply as it is shown and stored: cleaned, and without the <think> block that open models put first. */
export function visibleText(reply: string): string {
  const thoughtEnd = endsUnopenedThought(reply) && reply.indexOf(CLOSE) + CLOSE.length;
  return cleanText(thoughtEnd ? reply.slice(thoughtEnd).trimStart() : reply.replace(THINKING, ""));
}

/** Some chat templates put the opening tag in the prompt. A closing one that is quoted or in a JSON string ends nothing. */
export function endsUnopenedThought(reply: string): boolean {
  const at = reply.indexOf(CLOSE);
  if (at < 0 || reply.lastIndexOf(OPEN, at) >= 0 || /["'`]/.test(reply[at - 1] ?? "")) return false;
  try {
    JSON.parse(reply.replace(/^\s*```\w*|```\s*$/g, ""));
    return false;
  } catch {
    return true;
  }
}

export interface TextStream {
  write(delta: string): void;
  /** Gives the whole visible text, and sends what is left of it: all of it, if the model did not stream. */
  end(text: string): void;
}

/** `visibleText` for a reply that arrives in pieces. */
export function visibleStream(onText: (delta: string) => void): TextStream {
  let held = "";
  let sent = 0;
  return {
    write(delta: string): void {
      held += delta;
      if (HALF_A_PAIR.test(delta) || (sent === 0 && OPEN.startsWith(held.trimStart()))) return;
      const text = sent === 0 ? visibleText(held) : cleanText(held);
      if (!text) return;
      held = "";
      sent += text.length;
      onText(text);
    },
    end(text: string): void {
      if (text.length > sent) onText(text.slice(sent));
    },
  };
}
