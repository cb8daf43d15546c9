// Those who keep the system going: reviewers, who look at the world before they answer, an operator, and those
// who undo finished runs.

import { FourfoldError } from "../../core/errors.js";
import type { Principal } from "../../core/principal.js";
import type { Review } from "../../core/review.js";
import { REQUESTERS, ROLE, workflowFor } from "./config.js";
import { answerQuestion } from "./process/people.js";
import { answerConfirmation } from "./requester.js";
import type { Stage } from "./stage.js";
import { undoRun } from "./undoing.js";
import type { Case } from "./world.js";

const ROUND_MS = 300;
const FIRST: Principal = { id: "first reviewer", roles: ["reviewer", ROLE] };
const SECOND: Principal = { ...FIRST, id: "second reviewer" };
const OUTSIDER: Principal = { id: "outside reviewer", roles: ["reviewer"] };

type Decision = "approve" | "reject";

/** Makes rounds until every run has ended, and nobody waits for anything. */
export async function keepGoing(stage: Stage): Promise<void> {
  const { scheduler, cluster, history } = stage;
  const handled = new Set<string>();
  let recovering = false;
  let quietRounds = 0;
  for (;;) {
    await scheduler.sleep(ROUND_MS);
    const wasQuiet = stage.isQuiet();
    const runs = await stage.runs();
    const open = runs.filter(({ ended }) => !ended);
    for (const run of runs) {
      if (!run.ended || !run.order.undoneBy || handled.has(run.runId)) continue;
      handled.add(run.runId);
      stage.spawn(() => undoRun(stage, run));
    }
    const quiet = wasQuiet && stage.isQuiet();
    // A process that has just heard a late outcome needs a round to record it.
    quietRounds = quiet && open.length === 0 ? quietRounds + 1 : 0;
    if (quietRounds === 2) return;

    if (!stage.workers && !recovering && open.some(({ overdue }) => overdue)) {
      stage.spawn(async () => {
        recovering = true;
        const { value = [] } = await cluster.call((app) => app.recover());
        for (const result of value) stage.told.push({ runId: result.runId, result });
        recovering = false;
      });
    }
    for (const { runId, parked, reviewId, kind, order } of open) {
      if (parked) {
        history.note("operator: redrives");
        stage.spawn(() => cluster.call((app) => app.redrive(runId)));
      }
      if (!reviewId || kind === "wait" || handled.has(reviewId)) continue;
      handled.add(reviewId);
      stage.spawn(async () => {
        if (kind === "confirmation") return answerConfirmation(stage, order, runId);
        if (kind === "question") return answerQuestion(stage, order, runId, REQUESTERS[order.requester]);
        const review = await persist(stage, async () => (await cluster.call((app) => app.review(reviewId))).value);
        history.note(`reviews: ${review.kind}`, `order ${order.number}`);
        stage.reviews.push(review);
        await handle(stage, review, order);
      });
    }
  }
}

async function handle(stage: Stage, review: Review, order: Case): Promise<unknown> {
  switch (review.kind) {
    case "approval":
      return judge(stage, review, order);
    case "unknown_outcome": {
      const { idempotencyKey } = review.details as { idempotencyKey: string };
      return decide(stage, review, FIRST, () => (stage.world.find(idempotencyKey) ? "approve" : "reject"));
    }
    default: {
      // An undo that keeps failing is not tried for ever.
      const earlier = stage.reviews.filter(({ runId, kind }) => runId === review.runId && kind === review.kind);
      return decide(stage, review, FIRST, () => (order.retriesUndo && earlier.length < 3 ? "approve" : "reject"));
    }
  }
}

async function judge(stage: Stage, review: Review, order: Case): Promise<void> {
  const { history, cluster } = stage;
  const { verdict } = order;
  const call = { tool: review.action?.tool ?? "", args: review.action?.args };

  if (order.requester === "manager") {
    history.note("reviews: tried by the requester");
    const own = await cluster.call((app) =>
      app.decide(review.id, { decision: "approve", principal: REQUESTERS.manager }),
    );
    history.expect(!own.value, "authority", `The requester of order ${order.number} approved it.`);
  }
  if (review.roles && verdict === "reject") {
    history.note("reviews: tried without the step's role");
    const tried = await cluster.call((app) => app.decide(review.id, { decision: "reject", principal: OUTSIDER }));
    history.expect(!tried.value, "authority", `A reviewer without the step's role decided order ${order.number}.`);
  }
  if (await edit(stage, review, order)) return;
  if (verdict === "ignore" && review.expiresAt) return;
  if (verdict === "ignore" || verdict === "reject") return void (await decide(stage, review, FIRST, () => "reject"));

  order.onHold ||= verdict === "hold and approve";
  order.approvals.push(call);
  const [approved, rejected] = await Promise.all([
    decide(stage, review, FIRST, () => "approve"),
    verdict === "race" && decide(stage, review, SECOND, () => "reject"),
  ]);
  history.expect(!(approved && rejected), "once", `A review of order ${order.number} was decided twice.`);
  if (rejected) order.approvals.splice(order.approvals.indexOf(call), 1);
}

/** Tries to approve the call for another amount. False if that was not tried, or was refused. */
async function edit(stage: Stage, review: Review, order: Case): Promise<boolean> {
  const { editTo, way, number, cents } = order;
  // In these an order may take several runs or amounts, which leaves it no one amount to be judged by.
  if (["plan", "chat", "conversation", "process"].includes(way.kind)) return false;
  if (editTo === undefined || editTo * 100 === cents) return false;
  const { steps } = workflowFor(stage.schedule, order);
  const step = steps.find(({ name }) => name === review.action?.tool);
  const args = { order: number, amount: step?.tool.input === "cents" ? editTo * 100 : editTo };
  const call = { tool: step?.name ?? "", args: { order: number, amount: editTo * 100 } };
  order.approvals.push(call);
  // Every step pays the same amount, so only before the first can it still change.
  if (step === steps[0]) order.cents = editTo * 100;

  const { isRefused } = await persist(stage, async () => {
    const { value, error } = await stage.cluster.call((app) =>
      app.decide(review.id, { decision: "approve", args, principal: FIRST }),
    );
    if (value) stage.told.push({ runId: value.runId, result: value });
    const code = error instanceof FourfoldError ? error.code : undefined;
    return value || code === "already_decided" || code === "invalid_input"
      ? { isRefused: code === "invalid_input" }
      : undefined;
  });
  stage.history.note(`edits: ${isRefused ? "refused" : "sent"}`, `${call.tool} to ${editTo} dollars`);
  if (!isRefused) return true;
  order.approvals.splice(order.approvals.indexOf(call), 1);
  order.cents = cents;
  return false;
}

/** Tries until the review is closed. True if this decision is known to have closed it. */
async function decide(stage: Stage, review: Review, principal: Principal, choose: () => Decision): Promise<boolean> {
  const { made } = await persist(stage, async () => {
    const decision = choose();
    stage.history.note(`decisions: ${decision}`, `${review.kind}, by the ${principal.id}`);
    const { value, error } = await stage.cluster.call((app) => app.decide(review.id, { decision, principal }));
    if (value) stage.told.push({ runId: value.runId, result: value });
    const closed = value || (error instanceof FourfoldError && error.code === "already_decided");
    return closed ? { made: value !== undefined } : undefined;
  });
  return made;
}

async function persist<T>({ scheduler }: Stage, attempt: () => Promise<T | undefined>): Promise<T> {
  for (;;) {
    const result = await attempt();
    if (result) return result;
    await scheduler.sleep(ROUND_MS);
  }
}
