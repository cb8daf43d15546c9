import { z } from "zod";
import type { Principal } from "./principal.js";
import type { Step } from "./step.js";

const UNDO_ID = /^(.+)\.undo\.(\d+)$/;

/**
 * An undo is named after the run that it undoes. So of two that begin together only one can be stored, and the link
 * between the runs is signed with the log, and outlasts an erasure.
 */
export function undoId(runId: string, attempt: number): string {
  return `${runId}.undo.${attempt}`;
}

/** The run that this one undoes, if it is an undo. */
export function undoneRunOf(runId: string): string | undefined {
  return UNDO_ID.exec(runId)?.[1];
}

/** The run that made the calls which this one is about: itself, unless it undoes them or records a late outcome. */
export function callingRunOf(runId: string): string {
  return runId.split(/\.(?:late|undo)\./)[0] ?? runId;
}

const writeSchema = z.object({
  runId: z.string().describe("The run, or the part of it, that made the write."),
  key: z.string().describe("The key of its step in that run."),
  name: z.string(),
  tool: z.string(),
  args: z.unknown().optional(),
  state: z
    .enum(["undoable", "undone", "no_undo", "tool_gone", "output_lost", "unknown", "undo_unknown"])
    .describe("Any state but `undoable` and `undone` says why the write cannot be undone."),
  note: z.string().optional().describe("Why it cannot be undone, or what to know before it is."),
});

export const undoPreviewSchema = z.object({
  runId: z.string(),
  writes: z.array(writeSchema).describe("Each write that was made, or may have been, the latest first."),
  triggered: z.array(z.string()).describe("The runs that its writes set off. They are not undone with it."),
});
/** What undoing a run would take back, and what it would leave. */
export type UndoPreview = z.infer<typeof undoPreviewSchema>;
export type WriteState = UndoPreview["writes"][number]["state"];

export function isObstacle(state: WriteState): boolean {
  return state !== "undoable" && state !== "undone";
}

/** A write of a finished run. Its step has the output, and a key that is its own among all the run's parts. */
export interface PastWrite extends Pick<UndoPreview["writes"][number], "runId" | "key" | "state" | "note"> {
  step: Step;
  /** The same for every attempt at its undo, in whichever run. */
  idempotencyKey: string;
  /** An earlier attempt may have undone it. */
  inDoubt?: true;
}

/** All that an undo needs, so that it can go on, and be replayed, whatever becomes of the first run's log. */
export interface UndoTask {
  runId: string;
  reason: string;
  requester: Principal;
  /** Those that were not undone yet, the earliest first. */
  writes: PastWrite[];
}
