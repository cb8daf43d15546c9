import type { PendingWorkflow } from "../core/step.js";
import { type Clause, isCommand } from "./clauses.js";
import { AUXILIARIES, isContentWord, TOPICS } from "./lexicon.js";
import { tokens, VALUE } from "./tokens.js";
import type { Match } from "./workflows.js";

const YES =
  "yes|yeah|yep|yup|y|sure|ok|okay|correct|right|confirm|confirmed|proceed|go ahead|go on|do it|do so|please do";
const NO = "no|nope|nah|n|cancel|stop|abort|never mind|nevermind|forget it|do not|not now|not yet";
const COURTESY = "please|thanks|thank you|that|it|is|do|actually|just|oh|wait";
const ONLY_YES_OR_NO = new RegExp(`^(?:(?:${YES}|${NO}|${COURTESY}) ){1,8}$`);
const OPENS_WITH_NO = /^(?:no|nope|nah)\b/;

/** Whether a message answers what a waiting workflow asked, and is no change of subject. */
export function answersPending(
  message: string,
  clauses: Clause[],
  pending: PendingWorkflow,
  match: Match | undefined,
): boolean {
  const words = tokens(message);
  const text = words.join(" ");
  if (ONLY_YES_OR_NO.test(`${text} `)) return true;
  if (match) return match.workflow.name === pending.workflow;
  // "Don't refund order 7" must not be taken for the order's number.
  if (clauses.some(({ kind }) => kind === "withheld")) return OPENS_WITH_NO.test(text) && !words.includes(VALUE);
  // "1042?" is a hesitant answer.
  if (!words.some(isContentWord) && !words.some((word) => AUXILIARIES.has(word))) return words.includes(VALUE);
  return clauses.every((clause) => suppliesInput(clause, pending));
}

function suppliesInput(clause: Clause, { missing }: PendingWorkflow): boolean {
  const { kind, words } = clause;
  if (ONLY_YES_OR_NO.test(`${words.join(" ")} `)) return true;
  // "order 1042" reads like a command, and so do "use my visa" and "make it 3".
  if (isCommand(clause)) return /^(?:use|make|try|go|take)$/.test(clause.verb) || isLabelledValue(words);
  if (kind !== "statement") return false;
  return words.includes(VALUE) || (missing.length > 0 && !words.some((word) => TOPICS.has(word)));
}

function isLabelledValue(words: string[]): boolean {
  return (
    /^(?:\S+) (?:(?:number|id|no|address) )?0\b/.test(words.join(" ")) &&
    !/^(?:cancel|delete|refund)$/.test(words[0] ?? "")
  );
}
