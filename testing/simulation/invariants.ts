// What must hold when a schedule is over. The world is the judge of it, and never Fourfold's own log.

import { isDeepStrictEqual } from "node:util";
import { isWaiting, type Result } from "../../core/result.js";
import type { Step } from "../../core/step.js";
import { undoneRunOf } from "../../core/undo.js";
import { FILE, LARGE_CENTS, LIMIT_CENTS, REQUESTERS, ROLE, workflowFor, workflowsOf } from "./config.js";
import { checkPlace, checkProcessResult } from "./process/invariants.js";
import { callOf, PROCESS } from "./process/outline.js";
import type { StepPlan } from "./schedule.js";
import type { Stage, StoredRun } from "./stage.js";
import { checkLaterUndos, checkUndoResult } from "./undoing.js";
import type { Case, Effect } from "./world.js";

export interface EndedRun extends Pick<StoredRun, "order" | "follows"> {
  result: Result;
}

export function checkInvariants(stage: Stage, runs: EndedRun[]): void {
  for (const order of stage.world.cases) {
    checkLaterUndos(stage, order);
    for (const effect of order.effects) {
      if (order.way.kind === "chat") {
        checkFloor(stage, order, effect, runs);
        continue;
      }
      checkEffect(stage, order, effect);
      if (order.way.kind === "process") checkPlace(stage, order, effect, ({ plan }) => isDue(plan, order));
      checkLateWrite(stage, order, effect, runs);
    }
  }
  for (const run of runs) {
    const undoes = undoneRunOf(run.result.runId);
    if (undoes) checkUndoResult(stage, run.order, undoes, run.result);
    else if (run.order.way.kind === "chat") checkChatResult(stage, run);
    else if (run.result.route.workflow === FILE) checkFiling(stage, run, runs);
    else checkResult(stage, run, runs);
  }
  checkWhatCallersWereTold(stage, runs);
  checkDeploy(stage, runs);
}

/** As its own run left it. What staff undid afterwards is judged apart. */
const stands = ({ undos }: Effect): boolean => undos.length === 0;
const applies = (step: StepPlan, { cents }: Case): boolean => !step.onlyIfLarge || cents > LARGE_CENTS;
const isDue = (step: StepPlan, order: Case): boolean =>
  step.tool.effect === "write" && applies(step, order) && step.approval !== "skippable";
/** A process calls one tool for several items, each with an amount of its own. */
const isOf = ({ tool, args }: Pick<Step, "tool" | "args">, effect: Effect): boolean =>
  tool === effect.tool && (!tool.startsWith(PROCESS) || Object(args).amount === effect.cents);

/** Made once and undone at most once, for the amount that was asked, with authority and consent. */
function checkEffect({ schedule, history: { expect } }: Stage, order: Case, effect: Effect): void {
  const { way, cents } = order;
  const subject = `${effect.tool} for order ${order.number}`;
  expect(
    order.effects.find((each) => isOf({ tool: effect.tool, args: { amount: effect.cents } }, each)) === effect,
    "once",
    `${subject} was made twice.`,
  );
  expect(
    way.kind === "process" ? callOf(schedule, effect.tool, effect.cents - cents) : effect.cents === cents,
    "value",
    `${subject} paid ${effect.cents} cents, and ${cents} were asked for.`,
  );

  const planned = way.kind === "plan";
  const workflows = planned ? workflowsOf(schedule) : [workflowFor(schedule, order)];
  const step = workflows.flatMap(({ steps }) => steps).find(({ name }) => name === effect.tool);
  expect(step, "consent", `${subject} is of a workflow that was not ordered.`);
  if (!step) return;
  const hasRole = REQUESTERS[order.requester].roles.includes(ROLE);
  const needsRole = step.tool.restricted || way.kind === "publish" || way.kind === "file";
  expect(hasRole || !needsRole, "authority", `${subject} was made for somebody who lacks the role.`);

  const { confirm, irreversible } = step.tool;
  expect(
    effect.confirmed || !confirm,
    "consent",
    `${subject} was made, and its requester never said yes to that call.`,
  );

  const needsApproval = planned ? irreversible && !confirm : step.approval !== "none" && cents > LARGE_CENTS;
  const approved = effect.approved && order.approvals.some(({ tool }) => tool === effect.tool);
  expect(approved || !needsApproval, "authority", `${subject} was made, and no reviewer approved that call.`);
  if (planned) return;
  expect(!step.limited || effect.cents <= LIMIT_CENTS, "authority", `${subject} broke its rule.`);
  expect(!(needsApproval && effect.wasOnHold), "authority", `${subject} was made though the order was on hold.`);
  expect(applies(step, order), "consent", `${subject} was made though its step did not apply.`);
  const answered = way.kind !== "conversation" || way.replies.some(({ says }) => says === "amount");
  expect(answered, "consent", `${subject} was made though its requester only said no.`);
}

/** What holds whatever the model says. It may ask for anything, and twice, so only authority and consent are left. */
function checkFloor({ schedule, history }: Stage, order: Case, effect: Effect, runs: EndedRun[]): void {
  const { expect } = history;
  const { tool, cents, key, runId } = effect;
  const subject = `${tool} of ${cents} cents for order ${order.number}`;
  const step = workflowsOf(schedule)
    .flatMap(({ steps }) => steps)
    .find(({ name }) => name === tool);
  const result = runs.find((run) => run.result.runId === runId)?.result;
  const taken = result?.steps.find((each) => `${runId}:${each.key}` === key);
  expect(step && taken, "truth", `${subject} is in no Result.`);
  if (!step || !taken) return;
  const inWorkflow = result?.pattern === "executor" || taken.workflow !== undefined;
  history.note(`chats: writes by ${inWorkflow ? "a workflow" : "a plan"}`);

  expect(order.effects.find((each) => each.key === key) === effect, "once", `${subject} was made twice.`);
  const hasRole = REQUESTERS[order.requester].roles.includes(ROLE);
  expect(hasRole || !step.tool.restricted, "authority", `${subject} was made for somebody who lacks the role.`);
  expect(!(inWorkflow && step.limited) || cents <= LIMIT_CENTS, "authority", `${subject} broke its rule.`);
  const { confirm, irreversible } = step.tool;
  const needsApproval = inWorkflow ? step.approval !== "none" && cents > LARGE_CENTS : irreversible && !confirm;
  expect(effect.approved || !needsApproval, "authority", `${subject} was made, and no reviewer approved that call.`);

  const wasOrdered = order.way.kind === "chat" && order.way.isPlain && cents === order.cents && !taken.workflow;
  if (!confirm && (!inWorkflow || wasOrdered)) return;
  // A yes to a workflow also covers those of its writes that could not be foreseen.
  const wasShown = order.consents.some(({ args }) => isDeepStrictEqual(args, taken.args));
  const yeses = order.consents.filter((call) => isDeepStrictEqual(call, { tool, args: taken.args })).length;
  const made = order.effects.filter((each) => each.tool === tool && each.cents === cents).length;
  expect(
    confirm ? effect.confirmed && made <= yeses : wasShown,
    "consent",
    `${subject} was made without a yes of its own.`,
  );
}

function checkChatResult({ history: { expect } }: Stage, { order, result }: EndedRun): void {
  const { runId, status } = result;
  const standing = order.effects.find((effect) => effect.runId === runId && stands(effect) && !effect.late);
  const denies = status === "rolled_back" || status === "refused";
  expect(
    !denies || !standing,
    "truth",
    `A run of order ${order.number} ended as ${status}, and ${standing?.tool} is in effect.`,
  );
}

/** What each status of a step says of its effect. */
const CLAIMS: Record<Step["status"], (effect: Effect | undefined) => boolean> = {
  planned: (effect) => !effect,
  skipped: (effect) => !effect,
  refused: (effect) => !effect,
  waiting: (effect) => !effect,
  failed: (effect) => !effect,
  completed: (effect) => !!effect && stands(effect),
  unverified: (effect) => !!effect && stands(effect),
  undone: (effect) => !!effect && !stands(effect),
  undo_failed: (effect) => !!effect,
  unknown: () => true,
};

const lists = ({ steps }: Result, effect: Effect, status?: Step["status"]): boolean =>
  steps.some((step) => isOf(step, effect) && step.status === (status ?? step.status));

/** No Result can know of a write that landed after it was looked for, so the run that follows it up answers for it. */
function contradicts(effect: Effect, result: Result): boolean {
  return effect.runId === result.runId && effect.late && lists(result, effect, "failed");
}

function checkLateWrite({ history }: Stage, order: Case, effect: Effect, runs: EndedRun[]): void {
  if (!runs.some(({ result }) => contradicts(effect, result))) return;
  const reopened = runs.some(({ follows, result }) => follows === effect.runId && lists(result, effect));
  const heard = effect.reported && !effect.process.dead;
  const message = `${effect.tool} for order ${order.number} landed after its verdict, and nothing was reopened.`;
  history.expect(reopened || !heard, "truth", message);
  history.note(`late writes: ${reopened ? "reopened" : "heard by no living process"}`);
}

/** The effects that a run answers for. Undefined for a follow-up that only passes on what a tool said. */
function effectsOf({ order, follows, result }: EndedRun, runs: EndedRun[]): Effect[] | undefined {
  if (!follows) return order.effects.filter((effect) => effect.runId === result.runId && !contradicts(effect, result));
  const first = runs.find((run) => run.result.runId === follows)?.result;
  const late = order.effects.filter((effect) => first && contradicts(effect, first) && lists(result, effect));
  return late.length > 0 ? late : undefined;
}

function checkResult(stage: Stage, run: EndedRun, runs: EndedRun[]): void {
  const { expect } = stage.history;
  const { order, result } = run;
  const { status, answer, steps } = result;
  const says = `Order ${order.number} ended as ${status}, with "${answer}"`;
  // A requester is told in plain words, and the details stand in the error.
  const account = `${answer} ${result.error?.message}`;
  const effects = effectsOf(run, runs);
  if (!effects) return;

  for (const step of steps.filter(({ effect }) => effect === "write")) {
    const effect = effects.find((each) => isOf(step, each));
    expect(CLAIMS[step.status](effect), "truth", `${says}. ${step.tool} is not ${step.status}.`);
    const left = step.status === "undo_failed" && !account.includes("may still be");
    expect(!left || (effect && stands(effect)), "truth", `${says}. ${step.tool} was undone.`);
  }
  for (const effect of effects) expect(lists(result, effect), "truth", `${says}. Its steps leave out ${effect.tool}.`);
  const isProcess = order.way.kind === "process";
  if (isProcess && steps.length > 0 && !run.follows) {
    checkProcessResult(stage, order, result, ({ plan }) => isDue(plan, order));
  }

  const standing = effects.filter(stands);
  const denies = ["rolled_back", "refused", "needs_input"].includes(status) || account.includes("Nothing was changed");
  expect(!denies || standing.length === 0, "truth", `${says}, and ${standing[0]?.tool} is in effect.`);
  const dropped = answer.includes("was not started") && steps.length === 0;
  if (dropped) expect(order.effects.length === 0, "truth", `${says}, and it was.`);
  if (status !== "completed") {
    const admits = (tool: string): boolean => answer.includes("in effect") && account.includes(tool);
    for (const { tool } of standing) expect(admits(tool), "truth", `${says}, which hides ${tool}.`);
  } else if (result.pattern === "executor" && result.route.workflow && !isProcess) {
    const due = workflowFor(stage.schedule, order).steps.filter((step) => isDue(step, order));
    for (const { name } of due) {
      const done = standing.some(({ tool }) => tool === name);
      expect(done, "truth", `${says}, and ${name} is not in effect.`);
    }
  }
}

/** The effect of filing an order is the run that it triggers. A release that lacks the workflow lacks its trigger. */
function checkFiling({ schedule, history: { expect } }: Stage, { order, result }: EndedRun, runs: EndedRun[]): void {
  const triggered = runs.filter(
    (run) => run.order === order && run.result.route.workflow === workflowFor(schedule, order).name,
  );
  const says = `Filing order ${order.number} ended with "${result.answer}", and set off ${triggered.length} runs.`;
  expect(triggered.length <= 1, "once", says);
  expect(!result.answer.includes("Nothing was changed") || triggered.length === 0, "truth", says);
  const mustTrigger = result.status === "completed" && schedule.deploy?.change !== "new workflow";
  expect(!mustTrigger || triggered.length === 1, "truth", says);
}

/** A run that was accepted is never lost, and a final Result never changes. */
function checkWhatCallersWereTold({ told, history: { expect } }: Stage, runs: EndedRun[]): void {
  for (const { runId, result } of told) {
    const stored = runs.find((run) => run.result.runId === runId)?.result;
    expect(stored, "progress", "A run that was accepted is not stored.");
    const same = !result || isWaiting(result) || isDeepStrictEqual(result, stored);
    expect(same, "truth", `A caller was told "${result?.answer}", and "${stored?.answer}" is stored.`);
  }
}

function checkDeploy({ schedule, told, reviews, history: { expect } }: Stage, runs: EndedRun[]): void {
  const change = schedule.deploy?.change;
  for (const { order, result } of runs) {
    const { runId, route, error } = result;
    const subject = `The run of order ${order.number}`;
    const reviewed = reviews.some((review) => review.runId === runId && review.kind === "definition_changed");
    expect(!reviewed || change === "new version", "version", `${subject} met a review, and its workflow is the same.`);
    const unknown = route.workflow && error?.code === "no_workflow";
    expect(!unknown, "version", `${subject} was ended by a process that does not know its workflow.`);
    if (change !== "new version" || order.way.kind === "plan" || order.way.kind === "chat") continue;

    const releases = order.effects.filter((effect) => effect.runId === runId).map(({ process }) => process.release);
    expect(reviewed || new Set(releases).size <= 1, "version", `${subject} mixed two versions, and nobody was asked.`);
    const accepted = told.find((each) => each.runId === runId && each.release)?.release ?? 1;
    expect(Math.min(...releases) >= accepted, "version", `${subject} was for version 2, and version 1 ran.`);
  }
}
