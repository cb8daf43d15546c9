import type { Memory } from "../../core/task.js";
import { type Clause, isCommand, readClauses } from "../../language/requests/clauses.js";
import { meaning } from "../../language/requests/tokens.js";
import { wordSet } from "../../language/words.js";
import { completeFollowUp, isFollowUp, repeatsAction } from "./follow-up.js";

/** "Show me order 7" asks as a question does. */
const ASKING_VERBS = wordSet("tell show list explain describe define summarize summarise compare name look display");

/** Rewrites a follow-up so that it can be routed and answered alone. Anything else comes back as it is. */
export function standalone(request: string, memory: Memory): string {
  const last = memory.turns.at(-1);
  // What follows a workflow's question is its answer, and must reach the workflow as typed.
  if (!last || memory.pending || !isFollowUp(request)) return request;
  const completed = completeFollowUp(request, last);
  return completed && keepsIntent(request, completed, last.request) ? completed : request;
}

/** A rewrite may order only what the user ordered, and as firmly. */
function keepsIntent(request: string, rewritten: string, previous: string): boolean {
  const ordered = clausesOf(repeatsAction(request) ? previous : request).filter(isCommand);
  const result = clausesOf(rewritten);
  if (result.filter(isCommand).length > Math.max(1, ordered.length)) return false;
  return result.every((clause) => {
    if (clause.kind === "question") return true;
    // What reads as a statement here may be a command in the words of the operator's workflows.
    if (!isCommand(clause)) return ordered.length > 0 || result.some(({ kind }) => kind === "question");
    if (ASKING_VERBS.has(clause.verb)) return true;
    return ordered.some(({ verb, hedged }) => meaning(verb) === meaning(clause.verb) && (clause.hedged || !hedged));
  });
}

function clausesOf(text: string): Clause[] {
  return readClauses(text, new Set());
}
