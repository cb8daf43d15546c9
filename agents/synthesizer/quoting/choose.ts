import type { Evidence } from "../../../core/evidence.js";
import type { Statement } from "../statements.js";
import { coverage, matchesOf } from "./match.js";
import type { Question } from "./question.js";

export function choose(question: Question, passages: Evidence[]): { statement: Statement; support: number }[] {
  return matchesOf(question, passages)
    .map(({ statement, placed }) => ({ statement, support: coverage(question, placed) }))
    .sort((a, b) => b.support - a.support)
    .filter(({ support }) => support > 0.5)
    .slice(0, 1);
}
