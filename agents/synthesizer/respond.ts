import { NO_CERTAINTY } from "../../core/certainty.js";
import type { Claim, Conflict } from "../../core/evidence.js";
import type { Outcome } from "../../core/result.js";
import { CALCULATOR } from "../../evidence/sources/source.js";
import { terms } from "../../language/terms.js";
import { cappedBySupport, weakest } from "../../uncertainty/composite.js";
import type { PatternRun } from "../graph.js";
import { claimOf } from "./claims.js";
import { nearestPassages } from "./nearest.js";
import { conflictOf } from "./reconcile.js";
import type { Lookup, State, Update } from "./state.js";

/** Waits for a person to weigh a conflict that reliability and date do not settle. */
export function review(state: State, run: PatternRun): Update {
  const meanwhile = answerOf(state, run);
  const open = meanwhile.conflicts.filter(({ resolution }) => !resolution);
  const summary =
    `${open.map(({ description }) => description).join(" ")} Neither reliability nor date settles it. ` +
    "Approve to give the answer that shows both sides; reject to give no answer.";
  const request = {
    key: "conflict",
    kind: "conflict",
    priority: "medium",
    summary,
    details: { conflicts: open },
  } as const;
  return { verdict: run.awaitReview(request, meanwhile).status };
}

/** The only place where claims are accepted and text is streamed, so neither can come before the checks. */
export function respond(state: State, run: PatternRun): Update {
  const answer = answerOf(state, run);
  const isWithheld = state.verdict !== undefined && state.verdict !== "approved";
  const outcome: Outcome =
    answer.claims.length > 0 && !isWithheld
      ? { ...answer, status: "completed" }
      : {
          ...answer,
          status: "abstained",
          answer: abstention(state, run),
          claims: [],
          certainty: NO_CERTAINTY,
          // What a reviewer has withheld is not given in another form.
          ...(!isWithheld && !state.elsewhere && { passages: nearestPassages(state.lookups, run) }),
          ...unanswered(state, run),
        };

  for (const removed of state.removed) run.log({ type: "claim.removed", ...removed });
  for (const claim of outcome.claims ?? []) run.log({ type: "claim.accepted", claim });
  if (outcome.status === "completed") run.emitText(outcome.answer);
  return { outcome };
}

/** With a model, the requester is told in plain words, unless another pattern can do better. */
function unanswered(
  { elsewhere, verdict, lookups }: State,
  { model }: PatternRun,
): Pick<Outcome, "reply" | "handOver"> {
  if (!model || verdict) return {};
  const to = elsewhere === "action" ? "planner" : elsewhere === "reasoning" ? "reasoner" : undefined;
  const reason = elsewhere ? "It is not a matter for the documents." : "The documents gave no answer.";
  const reply =
    unrecovered(lookups).length > 0
      ? "I could not look that up just now."
      : "I could not find that in the documents that I have.";
  return { reply, handOver: { to, reason } };
}

function answerOf(
  state: State,
  run: PatternRun,
): Required<Pick<Outcome, "answer" | "claims" | "certainty" | "conflicts" | "gaps" | "removed">> {
  const undisputed = state.findings.map((finding) => claimOf(finding, "undisputed", run));
  const disputed = state.disputes.flatMap(({ sides, resolution }) =>
    sides
      .filter((_, side) => !resolution || side === resolution.side)
      .map((finding) => claimOf(finding, resolution ? "prevailing" : "disputed", run)),
  );
  const claims = [...disputed, ...undisputed];
  const conflicts = state.disputes.map((dispute) => conflictOf(dispute, run));
  const failures = unrecovered(state.lookups).map(describeFailure);
  const isSilent = claims.length + state.gaps.length + failures.length === 0;
  const gaps = [...new Set([...(isSilent ? state.parts.map(({ text }) => text) : state.gaps), ...failures])];

  // What was asked and is not answered, or was written and then removed, counts against the answer as a whole.
  const { parts } = weakest(claims.map(({ certainty }) => certainty));
  const share = (missing: number): number => claims.length / (claims.length + missing || 1);
  const evidenceSupport = parts.evidenceSupport * share(gaps.length);
  const internalConsistency = parts.internalConsistency * share(state.removed.length);
  // A failure can echo what the model asked for, which has passed no check.
  const caveat = failures.length > 0 && "A lookup failed, so this answer may be incomplete.";
  return {
    answer: [...conflicts.map(describeConflict), prose(undisputed), describeGaps(state.gaps, run), caveat]
      .filter(Boolean)
      .join("\n\n"),
    claims,
    certainty: cappedBySupport({ ...parts, evidenceSupport, internalConsistency }),
    conflicts,
    gaps,
    removed: state.removed,
  };
}

/** Sentences run on; a row or an equation, which has no full stop, ends its line. */
function prose(claims: Claim[]): string {
  return claims
    .map(({ text }) => text + (/[.!。！]["”)]?$/.test(text) ? " " : "\n"))
    .join("")
    .trimEnd();
}

/** A model's gaps pass no check, so one is named only if it keeps to the words of the request. */
function describeGaps(gaps: string[], run: PatternRun): string {
  const asked = new Set(terms(run.task.request, "english"));
  const named = gaps.map((gap) => {
    const stems = terms(gap, "english");
    return stems.length > 0 && stems.every((stem) => asked.has(stem)) ? gap : "part of the question.";
  });
  return [...new Set(named)].map((gap) => `No evidence was found for: ${gap}`).join("\n");
}

function describeConflict({ description, sides, resolution }: Conflict): string {
  // Two versions of a file often share a title.
  const titlesTell = new Set(sides.map(({ citations: [first] }) => first?.title)).size === sides.length;
  const lines = sides.map(
    ({ text, citations: [first] }) => `- ${(titlesTell && first?.title) || first?.documentId}: ${text}`,
  );
  if (!resolution) return [description, ...lines].join("\n");
  const others = lines.filter((_, side) => side !== resolution.side);
  return [sides[resolution.side]?.text, "", `${resolution.reason} Other sources say:`, ...others].join("\n");
}

/** Failures, but for those that the model got past by asking the same source again. */
function unrecovered(lookups: Lookup[]): Lookup[] {
  return lookups.filter(
    ({ to, failure, part }, index) =>
      failure && (part !== undefined || !lookups.slice(index).some((later) => later.to === to && !later.failure)),
  );
}

function describeFailure({ to, input, failure }: Lookup): string {
  return to === CALCULATOR ? `${input}: ${failure}` : `The source ${to} failed: ${failure}`;
}

function abstention({ verdict, removed, isBare, lookups }: State, { task }: PatternRun): string {
  if (verdict) return `The sources disagree, and the review of that was ${verdict}, so there is no answer.`;
  const failures = unrecovered(lookups).map(describeFailure);
  if (failures.length > 0) return `There is no answer. ${failures.join(" ")}`;
  if (isBare && task.filter) return "No document that you can read has the labels of the filter. Widen it.";
  if (isBare) return "There are no documents that you can read. Add some with `fourfold ingest PATH`, then ask again.";
  if (removed.length > 0) return "No answer passed the checks against the documents.";
  return "No direct answer was found. Try the words that the documents would use.";
}
