import { isAdmin } from "../../core/principal.js";
import type { Outcome, Result } from "../../core/result.js";
import { isRequesters } from "../../core/review.js";
import type { Routing } from "../../core/turn.js";
import { translate } from "../../router/translate.js";
import { DROPPED, reasonInWords, STILL_IN_EFFECT, waitingReply } from "../../workflows/replies.js";
import type { ActiveRun } from "./active-run.js";
import { eventsOf } from "./create-run.js";
import type { Stop } from "./graph-runner.js";

const ONE_AT_A_TIME = "This needs your answer first, so please ask me for the rest again afterwards.";

/** What a turn passes on of another run. */
export type Told = Pick<Outcome, "answer" | "steps" | "claims">;

/** The outcome of a message that holds no task. */
export function plainReply({ reply, byModel, asks, drops }: NonNullable<Routing["noTask"]>): Outcome {
  if (drops) {
    const error = { code: "cancelled", message: "The requester called it off." };
    return { status: "cancelled", answer: DROPPED, reply: DROPPED, error };
  }
  if (reply) return { status: asks ? "needs_input" : "completed", answer: reply, ...(!byModel && { reply }) };
  const message = "That question has already been answered.";
  return { status: "refused", answer: message, reply: message, error: { code: "already_decided", message } };
}

/**
 * Puts the answer into words for the person who asked, in their language. A program that named a workflow keeps the
 * account of its steps, and so does a run that was stored under schema 8, or it would not replay.
 */
export async function worded({ task, run, model }: ActiveRun, stop: Stop): Promise<Stop> {
  const { reply: own, handOver: _handOver, ...outcome } = stop.outcome;
  const routed = eventsOf(run.recording ?? run.events("run.routed"), "run.routed").at(-1);
  const reply = own ?? (isAdmin(task.principal) ? undefined : faultInWords(stop));
  const isForProgram = task.execute || task.late || task.undo || (routed && !routed.reading);
  if (isForProgram || reply === undefined) return { ...stop, outcome };

  // A compound run is translated whole.
  const language = task.parentId ? undefined : routed?.reading?.language;
  const key = `translation:${eventsOf(run.recording ?? run.events("review.closed"), "review.closed").length}`;
  const translated = language && model ? await translate(reply, language, model, key) : reply;
  // Consent is given to words that code controls, so they stand beside any translation.
  const shown = stop.review?.consent?.text;
  const answer = shown && !translated.includes(shown) ? `${translated}\n\n(${shown})` : translated;
  return { ...stop, outcome: { ...outcome, answer } };
}

/** A turn that only answers a confirmation gives its run's Result. One that leaves it open may have a word to say first. */
export function continuing(answered: Result, { decision, noTask }: Routing): Stop {
  const said = noTask
    ? decision === "unclear" && (answered.confirmation || answered.question) && noTask.reply
    : ONE_AT_A_TIME;
  const continued = said ? { ...answered, answer: `${said}\n\n${answered.answer}` } : answered;
  return { outcome: continued, continued };
}

/** A turn that settled an earlier question and asked for more tells of both, but not again after a yes of its own. */
export function after({ run }: ActiveRun, settled: Told[], stop: Stop): Stop {
  const closed = eventsOf(run.recording ?? run.events("review.closed"), "review.closed");
  if (settled.length === 0 || closed.some(({ key }) => isRequesters(key))) return stop;
  const all = [...settled, stop.outcome];
  const both = {
    answer: all.map(({ answer }) => answer).join("\n\n"),
    steps: all.flatMap(({ steps = [] }) => steps),
    claims: all.flatMap(({ claims = [] }) => claims),
  };
  return { ...stop, outcome: { ...stop.outcome, ...both } };
}

/** An admin is shown the fault itself, since they can mend it. */
function faultInWords({ outcome: { status, error, answer }, review }: Stop): string | undefined {
  if (review?.kind === "still_in_effect") return waitingReply(review);
  if (status !== "failed" || error?.message !== answer) return undefined;
  return error.code === "still_in_effect" ? `${reasonInWords(error, [])} ${STILL_IN_EFFECT}` : reasonInWords(error, []);
}
