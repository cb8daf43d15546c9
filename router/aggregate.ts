import type { Conflict } from "../core/evidence.js";
import type { Outcome, Result, Status } from "../core/result.js";
import { disagreement } from "../evidence/conflicts.js";
import { weakest } from "../uncertainty/composite.js";

/** What waits for a person comes first, since nothing else will move it; then what went wrong. */
const BY_URGENCY: Status[] = [
  "awaiting_review",
  "waiting",
  "failed",
  "rolled_back",
  "needs_input",
  "refused",
  "cancelled",
  "abstained",
  "completed",
];

/** Joins the results of a compound request's parts. The whole is never surer, or further along, than any part. */
export function aggregate(parts: Result[]): Outcome {
  const urgent = parts.toSorted((a, b) => BY_URGENCY.indexOf(a.status) - BY_URGENCY.indexOf(b.status));
  const between = conflictsBetween(parts);
  const review = urgent.find((part) => part.review)?.review;
  const error = urgent.find((part) => part.error)?.error;
  const pending = parts.find((part) => part.pending)?.pending;
  const passages = parts.flatMap((part) => part.passages ?? []);
  const question = parts.findLast((part) => part.question)?.question;
  return {
    // The whole has not ended while a part waits for a reply, whatever has become of the others.
    status: question && !review ? "needs_input" : (urgent[0]?.status ?? "abstained"),
    answer: [...parts.map(replyOf), ...between.map(({ description }) => description)].filter(Boolean).join("\n\n"),
    claims: parts.flatMap((part) => part.claims),
    certainty: weakest(parts.map((part) => part.certainty)),
    steps: parts.flatMap((part) => part.steps),
    conflicts: [...parts.flatMap((part) => part.conflicts), ...between],
    gaps: [...new Set(parts.flatMap((part) => part.gaps))],
    removed: parts.flatMap((part) => part.removed),
    parts,
    ...(passages.length > 0 && { passages }),
    ...(review && { review }),
    ...(error && { error }),
    ...(pending && { pending }),
    ...(question && { question }),
  };
}

/** Among other answers, "no direct answer was found" must say to what. */
function replyOf({ status, answer, gaps, error }: Result): string {
  const unnamed = status === "abstained" ? gaps.filter((gap) => !answer.includes(gap)) : [];
  return [...unnamed.map((gap) => `No evidence was found for: ${gap}`), answer || error?.message]
    .filter(Boolean)
    .join("\n");
}

function conflictsBetween(parts: Result[]): Conflict[] {
  const asserted = parts.flatMap((part, at) => assertions(part).map((side) => ({ side, part: at + 1 })));
  return asserted.flatMap((one) =>
    asserted.flatMap((other) => {
      const difference = one.part < other.part && disagreement(one.side.text, other.side.text);
      if (!difference) return [];
      return {
        description: `Parts ${one.part} and ${other.part} disagree: ${difference}.`,
        sides: [one.side, other.side],
      };
    }),
  );
}

function assertions({ status, claims, answer }: Result): Conflict["sides"] {
  if (claims.length > 0) return claims.map(({ text, citations }) => ({ text, citations }));
  return status === "completed" ? [{ text: answer, citations: [] }] : [];
}
