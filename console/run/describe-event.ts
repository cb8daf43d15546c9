import type { StoredEvent } from "../../core/events.js";
import { counted, duration, exactJson, label } from "../ui/format.js";

/** One line for the timeline. Undefined for what only frames it, or only serves a replay. */
export function describeEvent(event: StoredEvent): string | undefined {
  switch (event.type) {
    case "run.routed":
      if (event.noTask) return event.decision ? `Read as an answer: ${event.decision}` : "Found no task in it";
      if (event.from && !event.route.parts) return `Handed by the ${event.from} to the ${event.route.pattern}`;
      return event.route.parts ? `Split into ${event.route.parts.length} parts` : `Sent to the ${event.route.pattern}`;
    case "run.resumed":
      return event.cause === "recovery" ? "Recovered after an interruption" : undefined;
    case "run.queued":
      return event.cause === "retry"
        ? `Queued to try again: ${event.error.message}`
        : `Queued after ${event.cause === "expiry" ? "its wait" : event.cause}`;
    case "run.parked":
      return `Given up after ${counted(event.attempts, "attempt")}: ${event.error.message}`;
    case "model.called": {
      const { ms, inputTokens, outputTokens } = event.usage;
      const outcome = event.error?.message ?? `${inputTokens} tokens in, ${outputTokens} out, ${duration(ms)}`;
      return `Asked ${event.model} (${event.key}): ${outcome}`;
    }
    case "evidence.added":
      return `Recorded ${event.evidence.kind} ${event.evidence.id}: ${event.evidence.title ?? event.evidence.source}`;
    case "claim.accepted":
      return `Accepted: ${event.claim.text}`;
    case "claim.removed":
      return `Removed: ${event.text}`;
    case "conflict.found":
      return event.conflict.description;
    case "step.stopped":
      return `${label(event.step.status)}: ${event.step.tool}`;
    case "call.started":
      return event.undo
        ? `Undoing ${event.tool}`
        : `Calling ${event.tool} after ${counted(event.checks.length, "check")}`;
    case "call.finished":
      return event.error?.message ?? (event.lookedUp ? "A lookup found it made" : `Done in ${duration(event.ms)}`);
    case "call.late":
      return `Answered late: ${event.outcome.error?.message ?? "it took effect"}`;
    case "step.verified":
      return `${event.check.passed ? "Verified" : "Failed verification"}: ${event.check.name}`;
    case "vote.counted":
      return `Votes: ${event.clusters.map(({ votes }) => votes).join(" to ")}, ${event.settled ? "" : "not "}settled`;
    case "plan.searched":
      return `Round ${event.round}: ${counted(event.plan.tree.length, "step")} in the tree`;
    case "plan.abandoned":
      return `Abandoned round ${event.round}: ${event.message}`;
    case "review.opened":
      if (event.review.consent) return `Asked the requester: ${event.review.consent.text}`;
      if (event.review.question) return `Asked the requester: ${event.review.summary}`;
      if (event.review.waits) return event.review.summary;
      return `Opened a review of ${event.review.priority} priority`;
    case "review.escalated":
      return withNote(`Escalated to ${event.priority} by ${event.by.id}`, event.note);
    case "review.closed": {
      const { status, by, note, reason, turnId, edit } = event.verdict;
      if (event.key.startsWith("wait:") && !by) return "Its wait was over";
      if (event.key.startsWith("question:") && by && status === "approved")
        return withNote(`Answered by ${by.id}`, note);
      const changed = edit && `changed ${exactJson(edit.from)} to ${exactJson(edit.args)}`;
      if (turnId && by) return withNote(`${status === "approved" ? "Agreed to" : "Declined"} by ${by.id}`, note);
      return withNote(
        by ? `${label(status)} by ${by.id}` : label(status),
        [changed, reason, note].filter(Boolean).join(" · "),
      );
    }
    case "observed":
      if (event.key.startsWith("ended:") && Object(event.value).by)
        return `Took a message from ${Object(event.value).by.id}`;
      return event.error && `Failed (${event.key}): ${event.error.message}`;
    case "erased":
      return `Erased: ${event.was}`;
    case "content.erased":
      return `Erased the content of ${counted(event.entries.length, "run")}`;
    case "key.lost":
      return `Recorded the loss of key ${event.keyId}`;
    case "run.started":
    case "run.waiting":
    case "run.ended":
    case "node.entered":
      return undefined;
  }
}

function withNote(text: string, note: string | undefined): string {
  return note ? `${text}: ${note}` : text;
}
