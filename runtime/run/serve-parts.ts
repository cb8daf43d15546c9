import { isWaiting, type Result } from "../../core/result.js";
import type { ReviewRequest } from "../../core/review.js";
import type { Routing } from "../../core/turn.js";
import { aggregate } from "../../router/aggregate.js";
import { SHALL_I } from "../../workflows/replies.js";
import type { ActiveRun } from "./active-run.js";
import type { Stop } from "./graph-runner.js";

const REST_DROPPED = "I have not done what depends on that.";
const REST_WAITS = "What depends on that has not been begun.";

/** Runs the parts of a compound request. Those that wait for a yes are asked about together, and get the same answer. */
export async function serveParts(active: ActiveRun, routing: Routing): Promise<Stop> {
  const { run } = active;
  const parts = await run.observe("parts", async () => {
    const closed = run.events("review.closed").at(-1);
    const asked = run.events("review.opened").find(({ reviewId }) => reviewId === closed?.reviewId)?.review.consent;
    for (const id of asked?.parts ?? []) await active.answerConfirmation(id, closed?.verdict);
    return active.runParts(routing);
  });
  const outcome = { ...aggregate(parts), parts };
  const asking = parts.filter(({ confirmation }) => confirmation);
  if (asking.length === 0) {
    const isCutShort = parts.length < (routing.route.parts?.length ?? 0);
    const answer = isCutShort
      ? `${outcome.answer}\n\n${isWaiting(outcome) ? REST_WAITS : REST_DROPPED}`
      : outcome.answer;
    return { outcome: { ...outcome, answer, reply: answer } };
  }

  const others = parts.filter(({ confirmation }) => !confirmation);
  const review = confirmationOf(asking, others.length > 0 ? aggregate(others).answer : "");
  const { summary } = review;
  const pending = asking.length === 1 ? asking[0]?.pending : undefined;
  return { review, outcome: { ...outcome, status: "needs_input", answer: summary, reply: summary, pending } };
}

function confirmationOf(asking: Result[], before: string): ReviewRequest {
  const confirmations = asking.flatMap(({ confirmation }) => confirmation ?? []);
  const lines = confirmations.map(({ text }) =>
    text.endsWith(SHALL_I) ? text.slice(0, -SHALL_I.length).trim() : text,
  );
  const listed = lines.map((line) => (line.startsWith("- ") ? line : `- ${line}`));
  const text = confirmations.length > 1 ? [...listed, SHALL_I].join("\n") : (confirmations[0]?.text ?? "");
  const leads = asking.map(({ answer, confirmation }) =>
    answer.slice(0, answer.lastIndexOf(confirmation?.text ?? "")).trim(),
  );
  const parts = confirmations.map(({ id }) => id);
  return {
    key: `confirm:${parts.join()}`,
    kind: "confirmation",
    priority: "low",
    summary: [before, ...leads, text].filter(Boolean).join("\n\n"),
    expiresInMs: Math.max(1, Math.min(...confirmations.map(({ expiresAt }) => Date.parse(expiresAt))) - Date.now()),
    consent: {
      text,
      parts,
      calls: confirmations.flatMap(({ id, calls }) => calls.map((call) => ({ ...call, place: id }))),
    },
  };
}
