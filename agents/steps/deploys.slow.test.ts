import { beforeAll, expect, it } from "vitest";
import { z } from "zod";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { freshDatabase } from "../../testing/database.js";
import { until } from "../../testing/queue.js";
import { workbench } from "../../testing/workbench.js";
import { defineWorkflow } from "../../workflows/workflow.js";

const { step, nested, calls } = workbench();
const [a, b, c] = [step("a"), step("b"), step("c")];
const parcel = { name: "parcel", waitFor: { topic: "parcel", key: ({ input }) => input.orderId } };
const card = { name: "card", ask: { question: "Which card?", schema: z.enum(["visa"]) } };
const inner = { ...nested("inner", [{ name: "both", parallel: [a, parcel] }]), each: () => [1] };
const input = z.object({ orderId: z.string() });
const define = (name, steps) =>
  defineWorkflow({ name, description: `${name} an order`, examples: [`${name} order 7`], input, steps });
const same = [define("collect", [parcel, b]), define("refund", [card, c])];

const from = (role) => define("receive", [{ ...parcel, waitFor: { ...parcel.waitFor, publishers: [role] } }]);

const runs = {};
let app;
beforeAll(async () => {
  const database = await freshDatabase();
  const before = await testApp({
    database,
    workflows: [...same, from("depot"), define("extend", [inner]), define("alter", [inner])],
  });
  for (const name of ["collect", "receive", "extend", "alter"])
    runs[name] = await before.execute(name, { orderId: name });
  await before.close();
  app = await testApp({
    database,
    workflows: [...same, from("courier"), define("extend", [inner, b]), define("alter", [b, inner])],
  });
});

async function woken(key) {
  await app.publish("parcel", {}, { key });
  return (await app.recover())[0];
}

it("goes on after a restart", async () => {
  expect([(await woken("collect")).status, calls(runs.collect)]).toEqual(["completed", ["b"]]);
});

it("is woken by whoever the new config names as its publisher", async () => {
  await app.publish("parcel", {}, { key: "receive", principal: { id: "cy", roles: ["courier"] } });
  expect(await app.recover()).toMatchObject([{ runId: runs.receive.runId, status: "completed" }]);
});

it.each([
  ["extend", "completed", ["a", "b"]],
  ["alter", "rolled_back", ["a", "undo a"]],
])("asks a reviewer when it wakes under another definition: %s", async (name, status, made) => {
  const result = await app.decide((await woken(name)).review.id, { decision: "approve" });
  expect([result.status, calls(result)]).toEqual([status, made]);
});

it("keeps a compound request open while its parts wait, and ends it with them", async () => {
  await app.ingest([{ id: "returns", text: "The return window is 30 days from delivery." }]);
  const first = await app.ask("What is the return window, and collect order 1, and refund order 2");
  expect([first.status, ...first.parts.map(({ status }) => status)]).toEqual([
    "needs_input",
    "completed",
    "waiting",
    "needs_input",
  ]);
  const second = await app.ask("visa", { conversationId: first.conversationId });
  expect([second.runId, second.status, await app.recover()]).toEqual([first.runId, "waiting", []]);
  expect(await woken("1")).toMatchObject({ runId: first.runId, status: "completed" });
});

it("cancels a compound request with the part that waits", async () => {
  const { runId } = await app.ask("What is the return window, and collect order 3");
  expect((await app.cancel(runId)).status).toBe("cancelled");
});

it("wakes each run once when its message races its wait", async () => {
  await app.work();
  const race = async (orderId) => {
    const send = () => app.publish("parcel", {}, { key: orderId });
    const [run] = await Promise.all([app.execute("collect", { orderId }), send().then(send), send()]);
    await until(async () => (await app.run(run.runId)).status === "completed");
    return calls(run);
  };
  expect(await Promise.all(Array.from({ length: 30 }, (_, at) => race(`race ${at}`)))).toEqual(Array(30).fill(["b"]));
  expect(await servicesOf(app).db.query("select from fourfold.waits")).toEqual([]);
});
