import type { Evidence } from "../../../core/evidence.js";
import { disagreement, valuesClash } from "../../../evidence/conflicts.js";
import { conflictBetween } from "../conflict-between.js";
import type { Statement } from "../statements.js";
import { COMPLETE, coverage, matchesOf, type StatementMatch } from "./match.js";
import { candidatesOf, propose } from "./propose.js";
import { type Question, subjectOf } from "./question.js";
import { supportOf } from "./support.js";

export interface Choice {
  /** Each is a run of statements that follow each other. */
  excerpts: Statement[][];
  support: number;
}

const RIVALLED_SUPPORT = 0.7;

/** What answers a question, if anything does well enough. */
export function choose(question: Question, passages: Evidence[]): Choice | undefined {
  const candidates = candidatesOf(question, matchesOf(question, passages));
  const proposal = propose(question, candidates);
  const support = proposal ? supportOf(question, proposal) : 0;
  if (!proposal || support === 0) return undefined;

  const { lead, excerpts, isSection } = proposal;
  const rival = isSection ? undefined : candidates.find((other) => other !== lead && rivals(question, other, lead));
  const all = rival && !excerpts.flat().includes(rival) ? [...excerpts, [rival]] : excerpts;
  const shown = all.map((excerpt) => excerpt.map(({ statement }) => statement));
  // An article is read in its own order. Of two answers that differ, the newer comes first.
  if (isSection) shown.sort((a, b) => offsetOf(a) - offsetOf(b));
  else if (rival) shown.sort((a, b) => dateOf(b).localeCompare(dateOf(a)));
  return {
    excerpts: shown,
    support: rival ? Math.min(support, RIVALLED_SUPPORT) : support,
  };
}

/**
 * Whether a statement answers as fully as the lead, and otherwise. Their wording may not prove a conflict, but the
 * reader should see both. Within one document two values are mostly two cases, so there it takes a plain contradiction.
 * One between documents is left to `reconcile`, which can settle it.
 */
function rivals(question: Question, other: StatementMatch, lead: StatementMatch): boolean {
  const [ours, theirs] = [lead.statement, other.statement];
  if (coverage(subjectOf(question), other.placed) < COMPLETE) return false;
  const contradicts = disagreement(ours.text, theirs.text) !== undefined;
  if (ours.evidence.documentId === theirs.evidence.documentId) return contradicts;
  if (other.background < lead.background || conflictBetween(ours, theirs, question.text)) return false;
  return contradicts || valuesClash(ours.text, theirs.text, question.language);
}

function offsetOf([first]: Statement[]): number {
  return first ? first.evidence.start + first.start : 0;
}

function dateOf([first]: Statement[]): string {
  return first?.evidence.date ?? "";
}
