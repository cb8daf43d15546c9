import { NO_CERTAINTY } from "../../core/certainty.js";
import type { Outcome } from "../../core/result.js";
import type { PatternRun } from "../graph.js";
import { type Answer, answerOf, describeFailure, passed, unrecovered } from "./answer.js";
import { nearestPassages } from "./nearest.js";
import type { State, Update } from "./state.js";

/** Waits for a person to weigh a conflict that reliability and date do not settle. */
export function review(state: State, run: PatternRun): Update {
  const { output: _notYet, ...meanwhile } = answerOf(state, run);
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

/** The only place where claims are accepted, so none can be before the checks. */
export function respond(state: State, run: PatternRun): Update {
  const outcome = outcomeOf(answerOf(state, run), state, run);
  for (const removed of outcome.removed ?? []) run.log({ type: "claim.removed", ...removed });
  for (const claim of outcome.claims ?? []) run.log({ type: "claim.accepted", claim });
  if (outcome.status === "completed") run.emitText(outcome.answer);
  return { outcome };
}

function outcomeOf(answer: Answer, state: State, run: PatternRun): Outcome {
  const isWithheld = state.verdict !== undefined && state.verdict !== "approved";
  const isAnswered = answer.claims.length > 0 && (!run.task.output || answer.output !== undefined);
  if (isAnswered && !isWithheld) return { ...answer, status: "completed" };

  const { conflicts, gaps, removed } = answer;
  const nothing = { claims: [], certainty: NO_CERTAINTY, conflicts, gaps, removed };
  const question = !isWithheld && passed(state, "question");
  if (question) {
    const said = [passed(state, "missing"), question].filter(Boolean).join(" ");
    return { ...nothing, status: "needs_input", answer: said, gaps: [] };
  }
  return {
    ...nothing,
    status: "abstained",
    answer: abstention(state, run),
    // What a reviewer has withheld is not given in another form.
    ...(!isWithheld && !state.elsewhere && { passages: nearestPassages(state.lookups, run) }),
    ...unanswered(state, run),
  };
}

/** With a model, the requester is told in plain words, unless another pattern can do better. */
function unanswered(state: State, { model }: PatternRun): Partial<Pick<Outcome, "answer" | "reply" | "handOver">> {
  const { elsewhere, verdict, lookups } = state;
  if (!model || verdict) return {};
  const to = elsewhere === "action" ? "planner" : elsewhere === "reasoning" ? "reasoner" : undefined;
  const handOver = {
    to,
    reason: elsewhere ? "It is not a matter for the documents." : "The documents gave no answer.",
  } as const;
  if (unrecovered(lookups).length > 0) return { reply: "I could not look that up just now.", handOver };
  const answer = passed(state, "missing");
  return answer ? { answer, handOver } : { reply: "I could not find that in the documents that I have.", handOver };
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
