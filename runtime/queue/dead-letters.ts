import { FourfoldError, validate } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import { type Page, type PageOptions, pageOptionsSchema } from "../../core/page.js";
import { ADMIN, isAdmin, type Principal } from "../../core/principal.js";
import { type CallerOptions, callerOf, idOf, withCaller } from "../api/caller.js";
import type { QueueDeps } from "./enqueue.js";
import { type DeadLetter, listDeadLetters } from "./parked-runs.js";
import { requeue, unlessMoved } from "./requeue.js";

export type DeadLettersOptions = CallerOptions & PageOptions;

export function deadLetters({ db }: QueueDeps, options: DeadLettersOptions = {}): Promise<Page<DeadLetter>> {
  const { principal, limit, cursor } = validate(withCaller(pageOptionsSchema.shape), options, "options");
  requireAdmin(principal);
  return listDeadLetters(db, { limit, cursor: cursor && cleanText(cursor) });
}

/** The run goes on from its last checkpoint, with a fresh set of attempts. */
export async function redrive(deps: QueueDeps, runId: string, options?: CallerOptions): Promise<void> {
  const by = callerOf(options);
  requireAdmin(by);
  const redriven = await unlessMoved(deps, idOf(runId, "run id"), async (journal) => {
    if (journal.events.at(-1)?.type !== "run.parked") return false;
    await requeue(deps, journal, { type: "run.queued", cause: "redrive", by });
    return true;
  });
  if (!redriven) {
    throw new FourfoldError("not_found", `Run ${runId} is not a dead letter. List them with: fourfold dead-letters`);
  }
}

function requireAdmin(principal: Principal): void {
  if (isAdmin(principal)) return;
  throw new FourfoldError("forbidden", `Dead letters take the role "${ADMIN}". Ask someone who has it.`);
}
