import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { asStored } from "../../core/json.js";
import type { Result } from "../../core/result.js";
import type { Task } from "../../core/task.js";
import { isObstacle, type PastWrite, type UndoPreview, undoId } from "../../core/undo.js";
import type { Queryable } from "../../store/database.js";

import { holdContent, triggeredBy } from "../../store/undos.js";
import { describeCall } from "../../workflows/reviews.js";
import type { AccessDeps } from "../access/label.js";
import { lackFor } from "../queue/handover.js";
import { unlessMoved } from "../queue/requeue.js";
import { executeRun, type RunDeps, resumeRun } from "../run/execute-run.js";
import { takeToRest } from "../run/run-parts.js";
import { startRun } from "../run/start-run.js";
import { erased, survey } from "../undo/survey.js";
import { type CallerOptions, callerOf, idOf, withCaller } from "./caller.js";

/** Characters of the reason for an undo. A longer one is `invalid_input`. @limit Requests */
const MAX_UNDO_REASON_LENGTH = 4000;
const WRITES_NAMED = 5;

export interface UndoOptions extends CallerOptions {
  /** Why, for the log. The run's requester is not shown it. */
  reason: string;
  /** Undo what can be undone, and leave the rest. Default: if any write cannot be undone, none is. */
  partial?: boolean;
}

const NO_REASON = "say why the run is undone, for the log";
export const undoSchema = z.strictObject({
  reason: z
    .string({ error: NO_REASON })
    .trim()
    .min(1, NO_REASON)
    .max(MAX_UNDO_REASON_LENGTH)
    .describe("Why, for the log. The run's requester is not shown it."),
  partial: z
    .boolean()
    .optional()
    .describe("Undo what can be undone, and leave the rest. Default: if any write cannot be undone, none is."),
});

export async function previewUndo(deps: AccessDeps, id: string, options?: CallerOptions): Promise<UndoPreview> {
  const runId = idOf(id, "run id");
  const { writes, undos } = await survey(deps, callerOf(options), runId);
  const open = undos.find(({ ended }) => !ended);
  if (open) {
    const next = open.status === "awaiting_review" ? "Decide its review" : "Wait for it, or recover it";
    throw new FourfoldError("not_ended", `Run ${open.runId} is undoing this run (${open.status}). ${next}.`);
  }
  const shown = writes.map(({ runId, key, step: { name, tool, args }, state, note }) =>
    asStored({ runId, key, name, tool, args, state, note }),
  );
  return { runId, writes: shown.reverse(), triggered: await triggeredBy(deps.db, runId) };
}

/** Asking again is safe. It joins an undo that is under way, and after one that failed it tries only what is left. */
export async function undo(deps: RunDeps, id: string, options: UndoOptions): Promise<Result> {
  const runId = idOf(id, "run id");
  const { principal, reason, partial } = validate(withCaller(undoSchema.shape), options ?? {}, "options");
  const { requester, writes: all, undos } = await survey(deps, principal, runId);
  const writes = all.filter(({ state }) => state !== "undone");
  const obstacles = writes.filter(({ state }) => isObstacle(state));
  const hasWork = writes.length > obstacles.length;
  const isAccepted = partial || obstacles.length === 0;

  const last = undos.at(-1);
  if (last && (!last.ended || (last.status === "completed" && isAccepted && !hasWork))) return join(deps, last.runId);
  if (!hasWork || !isAccepted) throw new FourfoldError("cannot_undo", refusal(runId, obstacles, hasWork));

  const task: Task = asStored({
    principal,
    request: `Undo run ${runId}`,
    route: { pattern: "executor", confidence: 1, reason: "The caller named a run to undo." },
    undo: { runId, reason, requester, writes },
  });
  // An erasure that came between the survey and this would miss the copy.
  const alongside = async (tx: Queryable): Promise<void> => {
    if (!(await holdContent(tx, runId))) throw erased(runId, runId);
  };
  const started = await startRun(deps, task, { id: undoId(runId, undos.length + 1), alongside });
  return started.journal ? executeRun(deps, started.journal) : join(deps, started.runId);
}

/** Takes the undo over if its process has died, unless it needs a newer config than this one. */
function join(deps: RunDeps, runId: string): Promise<Result> {
  const recover = async (): Promise<Result | undefined> => {
    const lack = await unlessMoved(deps, runId, ({ events }) => lackFor(deps, events));
    if (lack) throw lack.error;
    return resumeRun(deps, runId, "recovery");
  };
  return takeToRest(deps, { recover }, runId, {});
}

function refusal(runId: string, obstacles: PastWrite[], hasWork: boolean): string {
  if (obstacles.length === 0) return `Run ${runId} has no write in effect, so there is nothing to undo.`;
  const named = obstacles.slice(0, WRITES_NAMED).map(({ step, note }) => `Step ${describeCall(step)}: ${note}`);
  const more = obstacles.length > WRITES_NAMED ? [`There are ${obstacles.length - WRITES_NAMED} more.`] : [];
  const [lead, next] = hasWork
    ? [`Nothing was undone, since part of run ${runId} cannot be.`, 'To undo the rest, ask again with "partial".']
    : [`What is left of run ${runId} cannot be undone.`, "Put it right by hand."];
  return [lead, ...named, ...more, next].join(" ");
}
