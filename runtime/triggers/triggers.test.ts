import { createHmac } from "node:crypto";
import { beforeAll, describe, expect, it } from "vitest";
import { z } from "zod";
import { testApp } from "../../testing/app.js";
import { alice, carol } from "../../testing/desk.js";
import { ended, until } from "../../testing/queue.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { createFourfold, type Fourfold, servicesOf } from "../fourfold.js";
import { receiveWebhook } from "./receive-webhook.js";
import type { Trigger } from "./trigger.js";

const input = z.record(z.string(), z.unknown());
const notes: Record<string, unknown>[] = [];
const note = defineTool({
  name: "note",
  description: "Take a note",
  effect: "write",
  input,
  async run(given, { principal, state }) {
    notes.push({ ...given, by: principal });
    if (given.loop) await state("loop").update("n", (count: number = 0) => count + 1);
  },
});
const steps = [{ name: "note", tool: note, args: (context: { input: Record<string, unknown> }) => context.input }];
const workflows = [defineWorkflow({ name: "note", description: "Take a note", roles: ["scribe"], input, steps })];
const noting = { workflow: "note", roles: ["scribe"] };
const notesBy = (name: string) => notes.filter(({ by }) => Object(by).id === `trigger:${name}`);

const KEY = Buffer.from("a key of thirty-two bytes, or so");
const triggers: Trigger[] = [
  {
    name: "github",
    on: { webhook: "github", secret: "s3" },
    when: ({ headers }) => headers?.kind !== "ping",
    ...noting,
  },
  { name: "standard", on: { webhook: "standard", secret: `whsec_${KEY.toString("base64")}` }, ...noting },
  {
    name: "own",
    on: { webhook: ({ headers }) => z.literal("yes").parse(headers.get("genuine")) },
    input: ({ data }) => ({ text: data }),
    ...noting,
  },
  { name: "orders", on: { topic: "order", publishers: ["support"] }, ...noting },
  {
    name: "asks",
    on: { topic: "order" },
    request: ({ data }) => `Where is order ${Object(data).id}?`,
    pattern: "synthesizer",
  },
  {
    name: "low",
    on: { state: "stock", key: "tea" },
    when: ({ data }) => z.number().parse(data) < 3,
    input: ({ data, previous }) => ({ data, previous }),
    ...noting,
  },
  { name: "loop", on: { state: "loop" }, input: () => ({ loop: true }), ...noting },
  { name: "tick", on: { cron: "* * * * * *" }, when: () => notesBy("tick").length < 3, ...noting },
];

let app: Fourfold;
const deliver = (name: string, body: string, headers: Record<string, string>) =>
  receiveWebhook(servicesOf(app), name, { body: Buffer.from(body), headers: new Headers(headers) });
const github = (body: string, secret = "s3") => ({
  "x-hub-signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`,
});
const standard = (id: string, body: string, ageSeconds = 0) => {
  const time = String(Math.floor(Date.now() / 1000) - ageSeconds);
  const signature = createHmac("sha256", KEY).update(`${id}.${time}.${body}`).digest("base64");
  return { "webhook-id": id, "webhook-timestamp": time, "webhook-signature": `v1,b2xk v1,${signature}` };
};
const fails = (attempt: Promise<unknown>, code: string) => expect(attempt).rejects.toMatchObject({ code });

beforeAll(async () => {
  app = await testApp({ workflows, triggers });
  await Promise.all([app.work(), app.work(), app.work()]);
});

describe("a webhook", () => {
  it("starts one run as its own principal, however often the delivery comes and whatever its id says", async () => {
    const body = '{ "n": 1 }';
    const copies = ["a", "b", "c"].map((id) => deliver("github", body, { ...github(body), "x-github-delivery": id }));
    const outcomes = await Promise.all(
      copies.map((copy) =>
        copy
          .then(({ runIds }) => ended(app, { runId: runIds[0] }))
          .then(
            ({ status }) => status,
            ({ code }) => code,
          ),
      ),
    );
    expect(outcomes.sort()).toEqual(["completed", "idempotency_conflict", "idempotency_conflict"]);
    expect(notesBy("github")).toEqual([{ n: 1, by: { id: "trigger:github", roles: ["scribe"] } }]);
  });

  it("does not let a delivery that was turned down come back with other headers", async () => {
    expect(await deliver("github", "{}", { ...github("{}"), kind: "ping" })).toEqual({ runIds: [] });
    await fails(deliver("github", "{}", github("{}")), "idempotency_conflict");
  });

  it("refuses a wrong signature, a bad body and an unknown name", async () => {
    for (const headers of [{}, github("[2]", "other"), github("[ 2]"), { "x-hub-signature-256": "é" }]) {
      await fails(deliver("github", "[2]", headers), "unauthenticated");
    }
    const deep = "[".repeat(100_000) + "]".repeat(100_000);
    for (const body of ["{", deep]) await fails(deliver("github", body, github(body)), "invalid_input");
    for (const name of ["nothing", "orders"]) await fails(deliver(name, "{}", {}), "not_found");
  });

  it("checks the id and the time of a standard delivery, and knows a sender's retry", async () => {
    await fails(deliver("standard", "{}", standard("m1", "{}", 600)), "unauthenticated");
    await fails(deliver("standard", "{}", standard("m1", "{}", -600)), "unauthenticated");
    await fails(deliver("standard", "{}", { ...standard("m1", "{}"), "webhook-id": "m2" }), "unauthenticated");
    for (const id of ["m1", "m2"])
      expect((await deliver("standard", "{}", standard(id, "{}", 30))).runIds).toHaveLength(1);
    await fails(deliver("standard", "{}", standard("m1", "{}")), "idempotency_conflict");
  });

  it("takes a scheme of the user's own, whose throwing means no", async () => {
    await fails(deliver("own", "a=1", {}), "unauthenticated");
    await ended(app, { runId: (await deliver("own", "a=1", { genuine: "yes" })).runIds[0] });
    expect(notesBy("own")).toMatchObject([{ text: "a=1" }]);
  });
});

describe("a topic", () => {
  it("starts each subscriber once for one idempotency key", async () => {
    const { runIds } = await app.publish("order", { id: 7 }, { idempotencyKey: "k" });
    expect(await app.publish("order", { id: 7 }, { idempotencyKey: "k" })).toEqual({ runIds });
    await fails(app.publish("order", { id: 8 }, { idempotencyKey: "k" }), "idempotency_conflict");
    expect(await Promise.all(runIds.map((runId) => app.run(runId)))).toMatchObject([
      { principalId: "trigger:orders" },
      { principalId: "trigger:asks", request: "Where is order 7?" },
    ]);
    expect(await app.publish("unheard")).toEqual({ runIds: [] });
  });

  it("lets a principal set off only the triggers that name its role", async () => {
    expect((await app.publish("order", { id: 9 }, { principal: alice })).runIds).toHaveLength(1);
    await fails(app.publish("order", { id: 9 }, { principal: carol }), "forbidden");
  });
});

describe("a change of state", () => {
  it("starts a run when its key really changes and the condition holds", async () => {
    const stock = app.state("stock");
    for (const [key, left] of [
      ["tea", 5],
      ["rice", 1],
      ["tea", 2],
      ["tea", 2],
    ] as const)
      await stock.set(key, left);
    await until(() => notesBy("low").length);
    expect(notesBy("low")).toMatchObject([{ data: 2, previous: 5 }]);
    expect((await app.runs({ principal: { id: "trigger:low", roles: [] } })).items).toHaveLength(1);
  });

  it("is not made when its trigger cannot be started", async () => {
    await expect(app.state("stock").set("tea", "none")).rejects.toThrow('Trigger "low" cannot use this event');
    expect(await app.state("stock").get("tea")).toBe(2);
  });

  it("ends a loop, with a run that says why", async () => {
    await app.state("loop").set("n", 0);
    const runs = async () => (await app.runs({ principal: { id: "trigger:loop", roles: [] } })).items;
    const last = await until(async () =>
      (await runs()).find(({ status, endedAt }) => endedAt && status !== "completed"),
    );
    expect((await ended(app, last)).error?.message).toContain("ends the loop");
    expect(await runs()).toHaveLength(8);
  });
});

describe("a schedule", () => {
  it("fires each turn once among three workers", async () => {
    await until(() => notesBy("tick").length >= 3);
    const turns = notesBy("tick").map(({ at }) => at);
    expect(turns).toEqual([...new Set(turns)]);
    expect(turns[0]).toMatch(/:\d\d\.000Z$/);
  });
});

describe("a wrong definition", () => {
  const good = { name: "t", on: { topic: "x" }, ...noting };
  it.each([
    [{ on: { cron: "61 * * * *" } }, "schedule is wrong"],
    [{ on: { cron: "5" } }, "five fields"],
    [{ on: { cron: "0 0 30 2 *" } }, "schedule is wrong"],
    [{ on: { cron: "0 9 * * *", timezone: "Mars/Olympus" } }, "schedule is wrong"],
    [{ on: { webhook: "github", secret: undefined } }, "environment variable"],
    [{ on: { webhook: "standard", secret: "not base64!" } }, "whsec_"],
    [{ on: { webhook: "gitlab", secret: "s" } }, "or a function"],
    [{ on: { topic: "x", state: "y" } }, "Unrecognized key"],
    [{ on: {} }, "must hold one of"],
    [{ workflow: "nothing" }, "no workflow"],
    [{ request: "Hello" }, "a workflow or a request"],
    [{ roles: [] }, "roles do not let it"],
    [{ roles: ["admin"] }, "cannot hold"],
    [{ when: async () => false }, "cannot be async"],
    [{ wen: () => false }, "Unrecognized key"],
  ])("is refused at start: %j", async (change, message) => {
    const triggers = [{ ...good, ...change }] as Trigger[];
    await expect(createFourfold({ database: "memory", workflows, triggers })).rejects.toThrow(message);
  });
});
