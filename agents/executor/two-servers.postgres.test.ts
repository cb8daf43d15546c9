import { EventEmitter, once } from "node:events";
import { beforeAll, expect, it } from "vitest";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { freshDatabase } from "../../testing/database.js";
import { workbench } from "../../testing/workbench.js";
import type { Tool } from "../../workflows/tool.js";

const { workflows, step, workflow, calls } = workbench();
const tools = new EventEmitter();
const waitsToWake: Tool["run"] = (_, { runId, signal }) => {
  tools.emit("called", runId);
  return once(tools, "wake", { signal });
};
const reading = workflow(step("a"), step("b", { effect: "read", run: waitsToWake }));
const writing = workflow(step("a", { run: waitsToWake }), step("b"));
let first: Fourfold;
let second: Fourfold;

beforeAll(async () => {
  const database = await freshDatabase("server");
  first = await testApp({ database, workflows });
  second = await testApp({ database, workflows });
});

it("aborts the tool and rolls back when the cancel arrives at another server", async () => {
  const running = first.execute(reading);
  const [runId] = await once(tools, "called");
  expect((await second.cancel(runId)).status).toBe("cancelled");
  expect([calls(await running), tools.listenerCount("wake")]).toEqual([["a", "b", "undo a"], 0]);
});

it("lets a worker that stalled past its lease neither record nor call anything when it wakes", async () => {
  const stalled = first.execute(writing).catch(() => {});
  const [runId] = await once(tools, "called");
  const takeOver = async (): Promise<unknown> => {
    await servicesOf(second).db.query("update fourfold.runs set lease_until = '2000-01-01' where id = $1", [runId]);
    return second.recover();
  };
  await expect.poll(takeOver, { timeout: 30_000 }).toMatchObject([{ status: "awaiting_review" }]);
  tools.emit("wake");
  await stalled;

  expect(calls({ runId })).toEqual(["a"]);
  expect((await second.run(runId)).result?.steps).toMatchObject([{ status: "unknown" }]);
  expect(await second.verifyAudit()).toMatchObject({ ok: true });
});
