import { beforeAll, describe, expect, it } from "vitest";
import { z } from "zod";
import { listReviews } from "../../store/reviews.js";
import { testApp } from "../../testing/app.js";
import { carol } from "../../testing/desk.js";
import { ended, until } from "../../testing/queue.js";
import { rolledBack, tablesWith } from "../../testing/tables.js";
import { workbench } from "../../testing/workbench.js";
import { type Fourfold, servicesOf } from "../fourfold.js";
import { receiveWebhook } from "./receive-webhook.js";

const { workflows, step, workflow, calls } = workbench();
const payout = workflow(step("pay", {}, { approval: () => true }));
const claim = workflow(step("file", { run: (_, { state, runId }) => state("claims").set(runId, {}) }));
const relay = workflow(step("relay", { run: (_, { publish }) => publish("pay", {}) }));
const leaf = workflow(step("leaf"));
const fanning = z.object({ topic: z.string(), times: z.int() });
const lostAnswers = new Set<string>();
const fan = workflow(
  step("fan", {
    idempotent: true,
    async run(input, { publish, runId }) {
      const { topic, times } = fanning.parse(input);
      for (let count = 0; count < times; count++) await publish(topic, input);
      if (topic !== "leaf" || lostAnswers.has(runId)) return;
      lostAnswers.add(runId);
      throw new Error("The first attempt fails, after it has published.");
    },
  }),
);
const triggers = [
  { name: "pay", on: { topic: "pay", publishers: ["buyer"] }, workflow: payout },
  { name: "audit", on: { state: "claims" }, workflow: relay },
  { name: "hook", on: { webhook: () => "once" }, workflow: claim },
  { name: "loop", on: { topic: "loop" }, workflow: fan },
  ...["left", "right"].map((name) => ({ name, on: { topic: "fork" }, workflow: fan })),
  { name: "batch", on: { topic: "batch" }, workflow: fan },
  { name: "leaf", on: { topic: "leaf" }, workflow: leaf },
];

let app: Fourfold;
beforeAll(async () => {
  app = await testApp({ workflows, triggers, triggerBudget: { runs: 8, repeats: 3 } });
  await Promise.all([app.work(), app.work()]);
});

const buyer = (id: string) => ({ principal: { id, roles: ["reviewer", "buyer"] } });
const openReview = () => until(async () => (await app.reviews()).items[0]);

describe("the originator", () => {
  it.each([
    ["a topic", () => app.publish("pay", {}, buyer("pat"))],
    ["their own run's message", () => app.execute(relay, {}, buyer("pat"))],
    ["a change of state, and then a topic", () => app.execute(claim, {}, buyer("pat"))],
    [
      "a change made as an admin",
      () => app.state("claims", { principal: { id: "pat", roles: ["admin"] } }).set("k", {}),
    ],
  ])("is shown, and cannot approve what they set off through %s", async (_, setOff) => {
    await setOff();
    const review = await openReview();
    expect(review).toMatchObject({ requestedBy: "trigger:pay", originator: "pat" });
    await expect(app.decide(review.id, { decision: "approve", ...buyer("pat") })).rejects.toThrow("that you set off");
    expect(calls(review)).toEqual([]);
    await app.decide(review.id, { decision: "approve", principal: carol });
    expect(calls(review)).toEqual(["pay"]);
  });

  it("is nobody in a chain that a webhook began", async () => {
    await receiveWebhook(servicesOf(app), "hook", { body: Buffer.from("{}"), headers: new Headers() });
    const review = await openReview();
    expect(review).not.toHaveProperty("originator");
    await app.decide(review.id, { decision: "reject" });
  });

  it("is found for a chain whose runs name only their source", async () => {
    await app.execute(claim, {}, buyer("sam"));
    const review = await openReview();
    const { items } = await rolledBack(servicesOf(app).db, async (tx) => {
      await tx.exec(
        "update fourfold.payloads set body = (body::jsonb #- '{task,trigger,originator}')::text where seq = 1",
      );
      return listReviews(tx, { id: review.id, limit: 1 });
    });
    expect(items).toMatchObject([{ review: { originator: "sam" } }]);
    expect((await app.decide(review.id, { decision: "reject", ...buyer("sam") })).status).toBe("refused");
  });

  it("outlasts the retention of the chain's earlier runs, and is erased from the last", async () => {
    await app.execute(claim, {}, buyer("quentin"));
    const { id } = await openReview();
    await until(async () => (await app.runs({ status: "running" })).items.length === 0);
    await app.erase({ olderThanDays: 1e-9 });
    expect((await app.review(id)).originator).toBe("quentin");
    await app.decide(id, { decision: "approve" });
    await app.erase({ principalId: "quentin" });
    expect(await tablesWith(servicesOf(app).db, "quentin")).toEqual([]);
    expect(await app.verifyAudit()).toMatchObject({ ok: true });
  });
});

describe("a root event's budget", () => {
  const runsOf = async (name: string) => (await app.runs({ principal: { id: `trigger:${name}`, roles: [] } })).items;
  const atRest = () => until(async () => (await app.runs({ limit: 100 })).items.every(({ endedAt }) => endedAt));

  it("is shared by every branch of a loop, and the runs that meet it say why", async () => {
    await app.publish("fork", { topic: "loop", times: 2 });
    await atRest();
    const runs = await runsOf("loop");
    // The two forks start four, which repeat no trigger. Of the runs that those start, three are allowed.
    expect(runs).toHaveLength(4 + 3);
    const results = await Promise.all(runs.map((run) => ended(app, run)));
    const messages = new Set(results.flatMap(({ error }) => error?.message ?? []));
    expect([...messages]).toEqual([expect.stringContaining("raise triggerBudget.repeats")]);
  });

  it("is new for each event, and is not spent twice by a call that is made again", async () => {
    const batch = async (times: number) =>
      ended(app, { runId: (await app.publish("batch", { topic: "leaf", times })).runIds[0] });
    expect((await batch(8)).status).toBe("completed");
    expect((await batch(9)).error?.message).toContain("raise triggerBudget.runs");
    expect(await runsOf("leaf")).toHaveLength(16);
  });

  it("does not hold back the messages of a run that no trigger started", async () => {
    expect((await app.execute(fan, { topic: "leaf", times: 9 })).status).toBe("completed");
  });

  it("goes with the retention period, once its runs have ended", async () => {
    const budgets = () => servicesOf(app).db.query("select from fourfold.trigger_budgets");
    await atRest();
    expect(await budgets()).not.toEqual([]);
    await app.erase({ olderThanDays: 1e-9 });
    expect(await budgets()).toEqual([]);
  });
});
