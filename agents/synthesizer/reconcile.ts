import type { Conflict, Evidence } from "../../core/evidence.js";
import { disagreement, precedence } from "../../evidence/conflicts.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { facts } from "../../language/figures/facts.js";
import { withoutMarkup } from "../../language/markup.js";
import { sentences } from "../../language/sentences.js";
import type { PatternRun } from "../graph.js";
import { passageOf } from "../passages.js";
import { sideOf } from "./claims.js";
import { conflictBetween } from "./conflict-between.js";
import { newestFirst, searchPastCopies } from "./copies.js";
import { quoting } from "./fallback/quoting.js";
import { type Dispute, evidenceOf, type Finding, type Knowledge, type Node, type State } from "./state.js";
import { type Statement, statementsOf } from "./statements.js";

const MAX_SIDES = 5;
const MAX_CROSS_CHECKS = 3;
const PASSAGES_PER_CROSS_CHECK = 4;
/** A longer statement is contradicted only by its near copy, which the question has found already. */
const MAX_RULE_LENGTH = 120;

type Sorted = Pick<State, "findings" | "disputes">;

/** Sets each finding against all the evidence, cited or not, so that one side of a conflict cannot be left out. */
export function reconcile({ corpus }: Knowledge): Node {
  return async (state, run) => {
    const sorted = await findDisputes(corpus, state, "cross-check", run);
    for (const dispute of sorted.disputes) run.log({ type: "conflict.found", conflict: conflictOf(dispute, run) });
    return sorted;
  };
}

/** Parts the findings that nothing contradicts from the others. */
export async function findDisputes(
  corpus: Corpus,
  { findings, lookups }: Pick<State, "findings" | "lookups">,
  key: string,
  run: PatternRun,
): Promise<Sorted> {
  if (findings.length === 0) return { findings, disputes: [] };
  // The other side may share no word with the question, so a figure is also looked up by its own words.
  const rules = findings
    .filter(({ premises }) => !premises)
    .flatMap((finding) =>
      statementsUnder(
        finding,
        finding.quotes.flatMap(({ evidenceId }) => statementsOf(run.evidence(evidenceId))),
      ),
    )
    .filter(({ evidence }) => evidence.kind === "passage")
    .map(({ text }) => withoutMarkup(text))
    .filter((text) => text.length <= MAX_RULE_LENGTH && facts(text).length > 0);
  const found = lookups.map(({ evidenceIds }) => ({ evidenceIds }));
  for (const [index, query] of [...new Set(rules)].slice(0, MAX_CROSS_CHECKS).entries()) {
    const evidence = await run.gather(`${key}:${index + 1}`, async () => {
      const { principal, signal } = run;
      const hits = await searchPastCopies(corpus, query, { limit: PASSAGES_PER_CROSS_CHECK, principal, signal });
      return hits.filter((hit) => contradicts(hit.text, query)).map((hit) => ({ ...passageOf(hit), query }));
    });
    found.push({ evidenceIds: evidence.map(({ id }) => id) });
  }
  return sortOut(findings, evidenceOf(found, run), run);
}

export function conflictOf({ description, sides, resolution }: Dispute, run: PatternRun): Conflict {
  return { description, sides: sides.map((side) => sideOf(side, run)), resolution };
}

function contradicts(passage: string, rule: string): boolean {
  return sentences(passage).some(({ start, end }) => disagreement(rule, passage.slice(start, end)));
}

function statementsUnder({ quotes }: Finding, statements: Statement[]): Statement[] {
  return statements.filter(({ evidence, start, end }) =>
    quotes.some((quote) => quote.evidenceId === evidence.id && quote.start < end && quote.end > start),
  );
}

function sortOut(findings: Finding[], evidence: Evidence[], run: PatternRun): Sorted {
  // Of the copies of a rule, the newest speaks for all.
  const statements = newestFirst(evidence).flatMap(statementsOf);
  const restsOn = (finding: Finding): Statement[] => statementsUnder(finding, statements);

  const undisputed: Finding[] = [];
  const disputes: Dispute[] = [];
  const seen = new Set<string>();
  // Two steps of a procedure may read the same.
  const keyOf = (finding: Finding): string => `${finding.order}:${sideOf(finding, run).text}`;
  for (const finding of findings) {
    if (seen.has(keyOf(finding))) continue;
    const found = restsOn(finding).flatMap((own) =>
      statements.flatMap((rival) => {
        const difference = conflictBetween(own, rival, run.task.request);
        return difference ? [{ rival, difference }] : [];
      }),
    );
    const rivals = found.filter((each) => each === found.find(({ rival }) => rival.text === each.rival.text));
    const sides = [
      finding,
      ...findings.filter((other) => other !== finding && finding.dispute && other.dispute === finding.dispute),
      ...rivals.map(
        ({ rival }) =>
          findings.find((other) => restsOn(other).some(({ text }) => text === rival.text)) ??
          quoting([rival], finding.support, run.task.request),
      ),
    ].filter((side) => !seen.has(keyOf(side)) && seen.add(keyOf(side)));

    if (sides.length === 1) undisputed.push(finding);
    else disputes.push(disputeOf(sides.slice(0, MAX_SIDES), rivals[0]?.difference, statements, run));
  }
  return { findings: undisputed, disputes };
}

function disputeOf(
  sides: Finding[],
  difference: string | undefined,
  statements: Statement[],
  run: PatternRun,
): Dispute {
  const description = difference ? `The sources disagree: ${difference}.` : "The sources disagree.";
  // A quote is as good as the best of its copies, whichever of them search put first.
  const evidence = (side: Finding): Evidence[] =>
    side.quotes.map((quote) => {
      const [own] = statementsUnder({ ...side, quotes: [quote] }, statements);
      const copies = statements.filter(({ text }) => text === own?.text).map((copy) => copy.evidence);
      return copies.reduce((a, b) => (precedence(b, a, run.startedAt) ? b : a), run.evidence(quote.evidenceId));
    });
  const leads = (winner: Finding, loser: Finding): (string | undefined)[] =>
    evidence(winner).flatMap((ours) => evidence(loser).map((theirs) => precedence(ours, theirs, run.startedAt)));
  // Two later sides may agree with each other against the first.
  const opposes = (a: Finding, b: Finding): boolean =>
    a !== b &&
    (!difference ||
      [a, b].some((side) => side === sides[0]) ||
      Boolean(disagreement(sideOf(a, run).text, sideOf(b, run).text)));

  for (const [side, finding] of sides.entries()) {
    const reasons = sides.filter((other) => opposes(finding, other)).flatMap((other) => leads(finding, other));
    if (reasons.every(Boolean))
      return { description, sides, resolution: { side, reason: `Its source is ${reasons[0]}.` } };
  }
  return { description, sides };
}
