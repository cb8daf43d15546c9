// The whole of an undo's run. It needs no graph: its task lists the writes, and its log says how far it has come.
import { z } from "zod";
import type { Outcome } from "../../core/result.js";
import type { ReviewRequest } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import type { PastWrite, UndoTask } from "../../core/undo.js";
import { createGuard } from "../../workflows/guard/guard.js";
import { findLogged } from "../../workflows/guard/logged-calls.js";
import { describeCall } from "../../workflows/reviews.js";
import { isRepeatable, type Tool } from "../../workflows/tool.js";
import type { AccessDeps } from "../access/label.js";
import { eventsOf } from "../run/create-run.js";
import type { Stop } from "../run/graph-runner.js";
import { leavesDoubt } from "./past-writes.js";
import { type ConversationDeps, tellConversation } from "./tell-conversation.js";
import { toolOfWrite } from "./tool-of-write.js";

type Deps = AccessDeps & ConversationDeps;

/** Undoes the writes, the latest first. As in a rollback, one that fails holds up no other, and then a person is asked. */
export async function takeBack(deps: Deps, run: Run, task: UndoTask): Promise<Stop> {
  const writes = task.writes.map((write) => ({ ...write }));
  const stop = await inRounds(deps, run, { ...task, writes });
  if (!run.recording) await tellConversation(deps, task.requester, writes.filter(isUndone));
  return stop;
}

async function inRounds(deps: Deps, run: Run, task: UndoTask): Promise<Stop> {
  const closed = eventsOf(run.recording ?? run.events("review.closed"), "review.closed");
  for (let round = 0; ; round++) {
    const hasTried = await undoEach(deps, run, task, round);
    if (!task.writes.some(isDue)) return { outcome: outcomeOf(task, "completed") };
    const review = reviewOf(task, round);
    const verdict = closed.find(({ key }) => key === review.key)?.verdict;
    if (hasTried && !verdict) return { outcome: outcomeOf(task, "awaiting_review"), review };
    if (!hasTried || verdict?.status !== "approved") return { outcome: outcomeOf(task, "failed") };
  }
}

/** Updates the task's writes, and says whether any undo was safe to try. */
async function undoEach({ settings }: Deps, run: Run, task: UndoTask, round: number): Promise<boolean> {
  const guard = createGuard();
  let hasTried = false;
  for (const write of task.writes.filter(isDue).reverse()) {
    const { step, runId, idempotencyKey } = write;
    const key = `${step.key}:undo:${round}`;
    const tool = toolOfWrite(settings, step) ?? missingTool(step);
    // What the log holds stands, though a deploy may have changed the tool since.
    const isLogged = findLogged(run, "call.started", key) !== undefined;
    if (write.inDoubt && !isRepeatable(tool) && !isLogged) continue;
    const madeIn = { runId, principal: task.requester, idempotencyKey };
    write.step = await guard.undo(run, { ...step, error: undefined }, tool, round, madeIn);
    if (leavesDoubt(findLogged(run, "call.finished", key))) write.inDoubt = true;
    hasTried = true;
  }
  return hasTried;
}

/** Stands for a tool that has left the config since the undo began. It has no undo, which the guard logs. */
function missingTool({ tool: name }: Step): Tool {
  return { name, description: name, effect: "write", input: z.never(), run() {} };
}

function isUndone({ step }: PastWrite): boolean {
  return step.status === "undone";
}

function isDue(write: PastWrite): boolean {
  return write.state === "undoable" && !isUndone(write);
}

/** It never expires. */
function reviewOf(task: UndoTask, round: number): ReviewRequest {
  const inEffect = task.writes.filter(isDue).map((write) => {
    const { name, tool, args, output } = write.step;
    return { step: name, tool, args, output, reason: whyLeft(write) };
  });
  return {
    key: `leftover:${round}`,
    kind: "still_in_effect",
    priority: "urgent",
    summary:
      `${account(task)} Approve to try again any failed undo that is safe to repeat; reject to try nothing more. ` +
      "Whatever then remains is left in effect, and the undo ends as failed.",
    details: { runId: task.runId, inEffect },
  };
}

function outcomeOf(task: UndoTask, status: "completed" | "awaiting_review" | "failed"): Outcome {
  const answer = account(task);
  const steps = task.writes.map(({ step }) => step);
  return { status, answer, steps, ...(status === "failed" && { error: { code: "still_in_effect", message: answer } }) };
}

function account({ runId, writes }: UndoTask): string {
  const undone = writes.filter(isUndone).map(({ step }) => `"${step.name}"`);
  const left = writes.filter((write) => !isUndone(write));
  const how = undone.length === 0 ? "was not undone" : left.length > 0 ? "is undone in part" : "is undone";
  return [
    `Run ${runId} ${how}.`,
    ...(undone.length > 0 ? [`Undone: ${undone.reverse().join(", ")}.`] : []),
    ...left.reverse().map((write) => `Step ${describeCall(write.step)} ${whyLeft(write)}`),
  ].join(" ");
}

function whyLeft({ state, note, step, inDoubt }: PastWrite): string {
  if (state === "unknown" || state === "undo_unknown") return `was left as it is. ${note}`;
  const why = state === "undoable" ? (step.error?.message ?? "Its undo cannot safely be repeated.") : note;
  return `${inDoubt ? "may still be" : "is still"} in effect. ${why}`;
}
