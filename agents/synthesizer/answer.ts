import type { Claim, Conflict } from "../../core/evidence.js";
import type { AnswerSoFar } from "../../core/preview.js";
import type { Outcome } from "../../core/result.js";
import { CALCULATOR } from "../../evidence/sources/source.js";
import { terms } from "../../language/terms.js";
import { cappedBySupport, weakest } from "../../uncertainty/composite.js";
import type { PatternRun } from "../graph.js";
import { claimOf } from "./claims.js";
import { typed } from "./output.js";
import { conflictOf } from "./reconcile.js";
import type { Draft, Finding, Lookup, State } from "./state.js";
import { inferenceOf, type Written, writtenOf } from "./written.js";

export type Answer = Required<Pick<Outcome, "answer" | "claims" | "certainty" | "conflicts" | "gaps" | "removed">> &
  Pick<Outcome, "inference" | "output">;

const LEFT_OUT = "An item that I could not confirm in the documents is left out, so this may be incomplete.";
// A failure can echo what the model asked for, which has passed no check.
const LOOKUP_FAILED = "A lookup failed, so this answer may be incomplete.";
/** An answer that is known to be incomplete is not HIGH. */
const INCOMPLETE_SUPPORT = 60;

/** What was not found, then what the sources dispute, then the answer, then what the reader must know of it. */
export function answerOf(state: State, run: PatternRun): Answer {
  const written = state.pieces.length > 0 ? writtenOf(state, run) : quotedOf(state, run);
  const disputed = state.disputes.flatMap(({ sides, resolution }) =>
    sides
      .filter((finding, side) => (!resolution || side === resolution.side) && !written.claims.has(finding))
      .filter(({ text }) => !written.removed.some((removed) => removed.text === text))
      .map((finding) => claimOf(finding, resolution ? "prevailing" : "disputed", run)),
  );
  const { claims: own, gaps: unfilled, ...output } = withOutput(written, run);
  const claims = [...disputed, ...own];
  const removed = [...state.removed, ...written.removed];
  const failures = unrecovered(state.lookups).map(describeFailure);
  const isSilent = claims.length + state.gaps.length + failures.length === 0;
  const gaps = [...new Set([...(isSilent ? state.parts.map(({ text }) => text) : state.gaps), ...failures])];
  const caveats = [...state.caveats, ...(written.hasHole && state.disputes.length === 0 ? [LEFT_OUT] : [])];

  // What was asked and is not answered, or was written and then removed, counts against the answer as a whole.
  const { parts } = weakest(claims.map(({ certainty }) => certainty));
  const share = (missing: number): number => claims.length / (claims.length + missing || 1);
  const most = caveats.length > 0 ? INCOMPLETE_SUPPORT : 100;
  const evidenceSupport = Math.min(most, parts.evidenceSupport * share(gaps.length));
  const internalConsistency = parts.internalConsistency * share(removed.length);

  const conflicts = state.disputes.map((dispute) => conflictOf(dispute, run));
  const isInText = ({ sides, resolution }: Conflict): boolean =>
    resolution !== undefined && !disputed.some(({ text }) => text === sides[resolution.side]?.text);
  const inference = inferenceOf(written, run);
  return {
    answer: [
      notFound(state, run),
      ...conflicts.filter((conflict) => !isInText(conflict)).map((conflict) => describeConflict(conflict, true)),
      own.length > 0 && written.text,
      ...conflicts.filter(isInText).map((conflict) => describeConflict(conflict, false)),
      ...caveats,
      failures.length > 0 && LOOKUP_FAILED,
    ]
      .filter(Boolean)
      .join("\n\n"),
    claims,
    certainty: cappedBySupport({ ...parts, evidenceSupport, internalConsistency }),
    conflicts,
    gaps: [...gaps, ...unfilled],
    removed,
    ...(inference && { inference }),
    ...output,
  };
}

/** How `answerOf` will begin, given the start of a draft that has passed, unless a conflict turns up further on. */
export function answerSoFar(state: State, run: PatternRun): AnswerSoFar {
  const { text, claims } = writtenOf(state, run);
  return { answer: [notFound(state, run), text].filter(Boolean).join("\n\n"), claims: [...claims.values()] };
}

function notFound(state: State, run: PatternRun): string {
  return passed(state, "missing") ?? describeGaps(state.gaps, run);
}

/** The model's own words for what it did not find, or its question back, if they passed the checks. */
export function passed({ pieces, wording }: State, role: Draft["role"]): string | undefined {
  return pieces.find((piece) => piece.role === role && wording.includes(piece.order))?.text.trim();
}

/** Failures, but for those that the model got past by asking the same source again. */
export function unrecovered(lookups: Lookup[]): Lookup[] {
  return lookups.filter(
    ({ to, failure, part }, index) =>
      failure && (part !== undefined || !lookups.slice(index).some((later) => later.to === to && !later.failure)),
  );
}

export function describeFailure({ to, input, failure }: Lookup): string {
  return to === CALCULATOR ? `${input}: ${failure}` : `The source ${to} failed: ${failure}`;
}

/** An answer with no layout. Sentences run on; a row or an equation, which has no full stop, ends its line, and a passage its paragraph. */
function quotedOf({ findings }: State, run: PatternRun): Written {
  const claims = new Map(findings.map((finding): [Finding, Claim] => [finding, claimOf(finding, "undisputed", run)]));
  const texts = [...claims.values()].map(({ text }) => text);
  const areBlocks = findings.some(({ text }) => text) || texts.some((text) => text.includes("\n"));
  const text = texts.map((text) => text + (areBlocks ? "\n\n" : /[.!。！]["”)]?$/.test(text) ? " " : "\n")).join("");
  return { text: text.trimEnd(), claims, removed: [], hasHole: false };
}

function withOutput({ claims }: Written, { task }: PatternRun): Pick<Answer, "claims" | "gaps" | "output"> {
  if (!task.output) return { claims: [...claims.values()], gaps: [] };
  const { output, paths, gaps } = typed(
    [...claims.keys()].flatMap(({ fills = [] }) => fills),
    task.output,
  );
  return {
    claims: [...claims].map(([{ fills = [] }, claim]) => ({
      ...claim,
      fields: [...new Set(fills.flatMap(({ path }) => paths.get(path) ?? []))],
    })),
    gaps: gaps.map((path) => `output.${path}`),
    output,
  };
}

/** The judge does not see a model's gaps, so one is named only if it keeps to the words of the request. */
function describeGaps(gaps: string[], run: PatternRun): string {
  const asked = new Set(terms(run.task.request, "english"));
  const named = gaps.map((gap) => {
    const stems = terms(gap, "english");
    return stems.length > 0 && stems.every((stem) => asked.has(stem)) ? gap : "part of the question.";
  });
  return [...new Set(named)].map((gap) => `No evidence was found for: ${gap}`).join("\n");
}

function describeConflict({ description, sides, resolution }: Conflict, withWinner: boolean): string {
  // Two versions of a file often share a title.
  const titlesTell = new Set(sides.map(({ citations: [first] }) => first?.title)).size === sides.length;
  const lines = sides.map(
    ({ text, citations: [first] }) => `- ${(titlesTell && first?.title) || first?.documentId}: ${text}`,
  );
  if (!resolution) return [description, ...lines].join("\n");
  const others = lines.filter((_, side) => side !== resolution.side);
  const winner = withWinner ? [sides[resolution.side]?.text, ""] : [];
  return [...winner, `${resolution.reason} Other sources say:`, ...others].join("\n");
}
