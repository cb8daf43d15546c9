import { cleanText } from "../core/json.js";

const OPEN = "<think>";
const THINKING = /^\s*<think>[\s\S]*?(?:<\/think>\s*|$)/;
const HALF_A_PAIR = /[\uD800-\uDBFF]$/;

/** A reply as it is shown and stored: cleaned, and without the <think> block that open models put first. */
export function visibleText(reply: string): string {
  return cleanText(reply.replace(THINKING, ""));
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
