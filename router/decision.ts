// What rules make of a reply to an open confirmation. They may decline it or leave it open, and agree only to a plain yes.
import type { Memory } from "../core/task.js";
import type { Routing } from "../core/turn.js";
import { afterNo, opensWithRefusal, opensWithYes, replyOf, wordsOf } from "../language/requests/yes-or-no.js";
import { nameInWords, valueInWords } from "../workflows/replies.js";

export function decisionByRules(message: string, memory: Memory | undefined): Routing["decision"] {
  if (!memory?.asked?.confirmation) return undefined;
  const plainly = afterNo(message) ? "no" : replyOf(message, subjectOf(memory));
  return plainly ?? (opensWithYes(message) || replyOf(message) ? "unclear" : undefined);
}

/** A plain no is always a no. A model's yes waits if the message opens with a refusal, or only gives a value. */
export function guardedDecision(read: Routing, message: string, memory: Memory | undefined): Routing["decision"] {
  if (decisionByRules(message, memory) === "no") return "no";
  if (read.decision !== "yes" || !memory) return read.decision;
  const words = wordsOf(message);
  const values = words.filter((word) => /\p{N}/u.test(word));
  const shown = wordsOf(memory.turns.at(-1)?.answer ?? "");
  const isBareValue = values.length > 0 && values.length === words.length;
  const namesOther = read.noTask && !opensWithYes(message) && values.some((value) => !shown.includes(value));
  return isBareValue || namesOther || opensWithRefusal(message, subjectOf(memory)) ? "unclear" : "yes";
}

/** The words that a yes may repeat. One that singles a call out, as in "ok, just 1042", is not among them. */
function subjectOf({ asked, pending }: Memory): string {
  const [first = [], ...others] = (asked?.confirmation?.calls ?? []).map(({ tool, args }) =>
    wordsOf(`${nameInWords(tool)} ${valueInWords(args)}`),
  );
  const shared = first.filter((word) => others.every((words) => words.includes(word)));
  return [nameInWords(pending?.workflow ?? ""), ...shared].join(" ");
}
