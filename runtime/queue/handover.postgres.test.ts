import { beforeAll, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { collect, testApp } from "../../testing/app.js";
import { freshDatabase } from "../../testing/database.js";
import { ended, until } from "../../testing/queue.js";
import { hang, workbench } from "../../testing/workbench.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import type { WorkflowStep } from "../../workflows/workflow-step.js";
import { type Fourfold, servicesOf } from "../fourfold.js";
import type { FourfoldOptions } from "../options.js";

const { step, calls } = workbench();
const [a, b, asks] = [step("a"), step("b"), step("asks", {}, { approval: () => true })];
const hurried = step("hurried", {}, { approval: () => true, review: { expiresInMs: 1 } });
const hung = new Set<string>();
const hangsOnce = step("hangs", {
  idempotent: true,
  run(_, { runId }) {
    if (hung.has(runId)) return {};
    hung.add(runId);
    return hang();
  },
});
const flow = (name: string, steps: WorkflowStep[], version?: number | string) =>
  defineWorkflow({ name, description: name, version, input: z.object({}), steps });

const OLD = { workflows: [flow("same", [a]), flow("grown", [a]), flow("versioned", [a], "1.9"), flow("paid", [a])] };
const NEXT = {
  workflows: [
    ...[flow("same", [a]), flow("grown", [a, b]), flow("versioned", [a], "1.10"), flow("paid", [a, asks])],
    ...[flow("added", [b]), flow("crashes", [a, hangsOnce]), flow("expires", [a, hurried])],
  ],
  tools: [b.tool],
  goals: { tidy: () => true },
};

/** Starts a process for each config, in this order, on one database. */
async function fleet(configs: FourfoldOptions[], shared: FourfoldOptions = {}) {
  const database = await freshDatabase();
  const apps: Fourfold[] = [];
  for (const config of configs) apps.push(await testApp({ database, leaseMs: 3000, ...shared, ...config }));
  return apps as [Fourfold, Fourfold];
}
const quietly = { onError() {} };
const query = (app: Fourfold, sql: string, ...params: unknown[]) => servicesOf(app).db.query(sql, params);
const leftInQueue = (app: Fourfold, { runId }: { runId: string }) =>
  until(async () => {
    const sql = "select from fourfold.job where data ->> 'runId' = $1 and group_id is not null and state = 'created'";
    return (await query(app, sql, runId)).length;
  });
const crash = async (app: Fourfold) => {
  const before = hung.size;
  app.execute("crashes").catch(() => {});
  await until(() => hung.size > before);
  servicesOf(app).held.abandonAll();
  const runId = [...hung].at(-1)!;
  await until(
    async () => (await query(app, "select from fourfold.runs where id = $1 and lease_until < now()", runId)).length,
  );
  return { runId };
};

describe("in a rolling deploy", () => {
  let old: Fourfold;
  let next: Fourfold;
  beforeAll(async () => {
    [old, next] = await fleet([OLD, NEXT]);
  });

  it("an old server leaves open a review that only a new one can follow up", async () => {
    const { runId, review } = await next.execute("paid");
    for (const decision of ["approve", "reject"] as const)
      await expect(old.decide(review!.id, { decision })).rejects.toMatchObject({ code: "config_outdated" });
    expect((await next.decide(review!.id, { decision: "approve" })).status).toBe("completed");
    expect(calls({ runId })).toEqual(["a", "asks"]);
  });

  it("an old server can cancel a run that it does not know, if there is nothing to undo", async () => {
    expect((await old.cancel((await next.enqueue({ workflow: "added" })).runId)).status).toBe("cancelled");
    const { runId } = await next.execute("paid");
    await expect(old.cancel(runId)).rejects.toMatchObject({ code: "config_outdated" });
    expect([(await next.cancel(runId)).status, calls({ runId })]).toEqual(["cancelled", ["a", "undo a"]]);
  });

  it("an old process recovers neither a crashed run nor an expired review of a new one", async () => {
    const expired = await next.execute("expires");
    const crashed = await crash(next);
    expect(await old.recover()).toEqual([]);
    expect((await next.recover()).map(({ status }) => status)).toEqual(["rolled_back", "completed"]);
    expect([expired, crashed].map(calls)).toEqual([
      ["a", "undo a"],
      ["a", "hangs", "hangs"],
    ]);
  });

  it("an old worker runs what has not changed, and leaves the rest, untouched, to a new one", async () => {
    const swept = [await next.execute("expires"), await crash(next)];
    const named = await Promise.all(["added", "grown", "versioned"].map((workflow) => next.enqueue({ workflow })));
    const asked = [
      await next.enqueue("Run added"),
      await next.enqueue("Tidy up", { pattern: "planner" }),
      await next.enqueue("Why?", { pattern: "synthesizer", goal: "tidy" }),
    ];
    const onError = vi.fn();
    await old.work({ onError });
    for (const run of [...swept, ...named, ...asked]) await leftInQueue(old, run);
    expect(onError).toHaveBeenCalledWith(expect.objectContaining({ message: expect.stringContaining("version 1.10") }));
    expect((await ended(old, await next.enqueue({ workflow: "same" }))).status).toBe("completed");
    expect((await ended(old, await next.enqueue("Why?", { pattern: "synthesizer" }))).status).toBe("abstained");

    await next.work();
    for (const run of [...swept, ...named, ...asked]) await ended(next, run);
    expect([...swept, ...named].map(calls)).toEqual([
      ["a", "undo a"],
      ["a", "hangs", "hangs"],
      ["b"],
      ["a", "b"],
      ["a"],
    ]);
    for (const { runId } of [...named, ...asked]) {
      expect((await collect(next.events(runId))).slice(0, 2)).toMatchObject([
        { type: "run.started" },
        { type: "run.resumed", config: servicesOf(next).configs.id },
      ]);
    }
    expect(await next.verifyAudit()).toMatchObject({ ok: true });
  });
});

it("runs at once what an old server queued, under the new definition", async () => {
  const [old, next] = await fleet([OLD, NEXT]);
  await next.work();
  expect(calls(await ended(next, await old.enqueue({ workflow: "grown" })))).toEqual(["a", "b"]);
});

it("goes by the version, whichever config was seen first", async () => {
  const [next, old] = await fleet([NEXT, OLD]);
  await old.work(quietly);
  for (const workflow of ["versioned", "added"]) await leftInQueue(old, await next.enqueue({ workflow }));
});

it("does not fetch again a job that it has left", async () => {
  const [old, next] = await fleet([OLD, NEXT]);
  await old.work(quietly);
  const looks = vi.spyOn(servicesOf(old).configs, "around");
  await leftInQueue(old, await next.enqueue({ workflow: "added" }));
  for (let count = 0; count < 5; count++) await ended(old, await old.enqueue({ workflow: "same" }));
  expect(looks.mock.calls.length).toBeLessThan(5);
});

it("after a deploy is rolled back, shows each run of the config that is gone to a person", async () => {
  const [old, next] = await fleet([OLD, NEXT], { worker: { handoverMs: 300 } });
  const [added, grown] = [await next.enqueue({ workflow: "added" }), await next.enqueue({ workflow: "grown" })];
  const waiting = await next.execute("paid");
  await next.close();
  await old.work(quietly);
  await until(async () => (await old.deadLetters()).items.length === 2);
  expect((await old.deadLetters()).items).toMatchObject(
    [added, grown].map(({ runId }) => ({ runId, attempts: 0, error: { code: "config_outdated" } })),
  );
  expect([added, grown].map(calls)).toEqual([[], []]);

  await until(
    async () =>
      (
        await query(
          old,
          "select from fourfold.configs where live_until < now() and id = $1",
          servicesOf(next).configs.id,
        )
      ).length,
  );
  await old.redrive(grown.runId);
  expect(calls(await ended(old, grown))).toEqual(["a"]);
  const asked = await old.decide(waiting.review!.id, { decision: "approve" });
  expect((await old.review(asked.review!.id)).kind).toBe("definition_changed");
});
