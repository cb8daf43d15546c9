import { totalOf } from "../../../uncertainty/arithmetic.js";
import { COMPLETE, coverage, type StatementMatch } from "./match.js";
import { type Question, subjectOf } from "./question.js";
import { type Candidate, type Proposal, rankingSignals, scoreOf } from "./signals.js";
import { RANKING } from "./weights.js";

const BACKGROUND_WEIGHT = 6;
/** In characters, of all the excerpts together. */
const MAX_LENGTH = 750;
/**
 * How much chance a further excerpt must hold, and how much each character of it must add. The rest of an article
 * that the question is about comes cheap: its cause belongs with its remedy.
 */
const SENTENCES = { excerpts: 2, chance: 0.2, cost: 0.0004 };
const SECTIONS = { excerpts: 3, chance: 0.04, cost: 0.0001 };
const REFERS_BACK = /^(?:It|Its|He|His|She|Her|They|Their|This|These|Otherwise|Er|Sie|Diese[rs]?)\b/;

/** The statements in their order, each with its chance. Copies of a statement leave it all to the best of them. */
export function candidatesOf(question: Question, matches: StatementMatch[], weights = RANKING): Candidate[] {
  const scored = matches.map((match) => {
    const score = scoreOf(rankingSignals(question, match), weights) + BACKGROUND_WEIGHT * match.background;
    return { match, odds: Math.exp(score) };
  });
  const best = new Map(
    scored
      .toSorted((a, b) => b.odds - a.odds)
      .reverse()
      .map((each) => [each.match.statement.text, each]),
  );
  const total = totalOf([...best.values()].map(({ odds }) => odds));
  return scored.map((each) => ({
    ...each.match,
    chance: best.get(each.match.statement.text) === each ? each.odds / total : 0,
  }));
}

/** What is worth reading: the excerpt that most likely holds the answer, and others that are likely enough. */
export function propose(question: Question, candidates: Candidate[]): Proposal | undefined {
  const [lead] = bestExcerpt(candidates, MAX_LENGTH, SENTENCES.cost).toSorted((a, b) => b.chance - a.chance);
  if (!lead) return undefined;
  const isSection = isAboutSection(question, lead);
  const pool = candidates.filter((each) => mayJoin(question, each, lead, isSection));
  const more = isSection ? SECTIONS : SENTENCES;
  const excerpts = [bestExcerpt(pool, MAX_LENGTH, SENTENCES.cost)];
  const room = (): number => MAX_LENGTH - totalOf(excerpts.map(lengthOf));
  const isFree = (each: Candidate): boolean => !excerpts.some((excerpt) => excerpt.includes(each));

  while (excerpts.length < more.excerpts) {
    const next = bestExcerpt(pool.filter(isFree), room(), more.cost);
    if (chanceOf(next) < more.chance || lengthOf(next) > room()) break;
    excerpts.push(next);
  }
  for (const excerpt of excerpts) {
    const grow = (side: "back" | "on"): boolean => {
      const next = candidates.find((each) => (side === "on" ? isNext(excerpt.at(-1), each) : isNext(each, excerpt[0])));
      if (!next || !isFree(next)) return false;
      const grown = side === "on" ? [...excerpt, next] : [next, ...excerpt];
      if (lengthOf(grown) - lengthOf(excerpt) > room()) return false;
      excerpt.splice(0, excerpt.length, ...grown);
      return true;
    };
    if (REFERS_BACK.test(excerpt[0]?.statement.text ?? "")) grow("back");
    while (isSection && (grow("on") || grow("back")));
  }
  return { lead, excerpts, isSection };
}

/** A question of how or why, or one that a heading meets, is answered by a section, unless it asks for a value. */
function isAboutSection(question: Question, { fits, part, heading, own }: StatementMatch): boolean {
  const [byHeading, byItself] = [coverage(question, heading), coverage(question, own)];
  const isHeaded = coverage(subjectOf(question), own) < COMPLETE && (byHeading >= 0.5 || byHeading > byItself);
  return !fits && (question.isOpen || part === "remedy" || isHeaded);
}

/** A section is joined from its own document. A row, or a sentence that leaves nothing open, only by its equals. */
function mayJoin(question: Question, other: Candidate, lead: Candidate, isSection: boolean): boolean {
  const subject = subjectOf(question);
  const [ours, theirs] = [coverage(subject, lead.placed), coverage(subject, other.placed)];
  if (lead.statement.isRow) return theirs >= ours;
  if (isSection) return other.statement.evidence.documentId === lead.statement.evidence.documentId;
  if (ours < COMPLETE || (other.fits && !lead.fits)) return true;
  return theirs >= COMPLETE && (other.fits || !lead.fits || question.wanted === "name");
}

function bestExcerpt(candidates: Candidate[], room: number, cost: number): Candidate[] {
  let best: { excerpt: Candidate[]; worth: number } | undefined;
  for (const from of candidates.keys()) {
    for (let to = from + 1; ; to++) {
      const excerpt = candidates.slice(from, to);
      if (to > from + 1 && lengthOf(excerpt) > room) break;
      const worth = chanceOf(excerpt) - cost * Math.min(lengthOf(excerpt), MAX_LENGTH);
      if (!best || worth > best.worth) best = { excerpt, worth };
      if (!isNext(candidates[to - 1], candidates[to])) break;
    }
  }
  return best?.excerpt ?? [];
}

/** A row stands alone. A heading ends an excerpt, unless it only leads into what follows, as "Steps:" does. */
function isNext(before: Candidate | undefined, after: Candidate | undefined): boolean {
  if (!before || !after || before.statement.evidence !== after.statement.evidence) return false;
  if (after.place !== before.place + 1 || before.statement.isRow || after.statement.isRow) return false;
  const [above, below] = [before.statement.context, after.statement.context];
  return above === below || (below.startsWith(above) && /[:：]$/.test(below));
}

function chanceOf(excerpt: Candidate[]): number {
  return totalOf(excerpt.map(({ chance }) => chance));
}

function lengthOf(excerpt: Candidate[]): number {
  return (excerpt.at(-1)?.statement.end ?? 0) - (excerpt[0]?.statement.start ?? 0);
}
