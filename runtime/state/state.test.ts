import { beforeAll, describe, expect, it } from "vitest";
import { z } from "zod";
import type { StateEntry } from "../../core/run.js";
import { testApp } from "../../testing/app.js";
import { alice, bob } from "../../testing/desk.js";
import { until } from "../../testing/queue.js";
import { defineTool, type Tool, type ToolContext } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { type Fourfold, servicesOf } from "../fourfold.js";
import { eraseState } from "./erase-state.js";

const increment = (count = 0) => count + 1;
let behave: (context: ToolContext) => Promise<unknown>;

const workflowOf = (effect: Tool["effect"]) => {
  const input = z.object({});
  const run = (_: object, context: ToolContext) => behave(context);
  const tool = defineTool({ name: effect, description: "Do as told", effect, idempotent: true, input, run });
  return defineWorkflow({
    name: effect,
    description: `Make one ${effect}`,
    input,
    steps: [
      {
        name: "only",
        tool,
        args: () => ({}),
        require: [{ name: "not frozen", check: async ({ state }) => !(await state("flags").get("frozen")) }],
      },
    ],
  });
};

let app: Fourfold;
const readers = new Set(["alice"]);
beforeAll(async () => {
  app = await testApp({
    workflows: [workflowOf("write"), workflowOf("read")],
    state: { mayRead: ({ id }, scope) => scope === "open" && readers.has(id) },
    triggers: [{ name: "listener", on: { topic: "news" }, workflow: "read", input: () => ({}) }],
    leaseMs: 1000,
  });
});

describe("state", () => {
  it("keeps any JSON under any name, apart by scope, and lists it in pages", async () => {
    const state = app.state("a'; --");
    const values = { "1": null, "2": 0, __proto: { b: [1], a: "x" }, é: "" };
    for (const [key, value] of Object.entries(values)) await state.set(key, value);
    await state.delete("2");
    expect([await state.get("1"), await state.get("2"), await app.state("a").get("1")]).toEqual([
      null,
      undefined,
      undefined,
    ]);
    const first = await state.list({ limit: 2 });
    expect(first.items).toMatchObject([{ key: "1" }, { key: "__proto", value: values.__proto }]);
    expect(await state.list({ cursor: first.next })).toMatchObject({ items: [{ key: "é", value: "" }] });
  });

  it("loses none of many updates at once", async () => {
    const counts = await Promise.all(Array.from({ length: 30 }, () => app.state("s").update("n", increment)));
    expect(new Set(counts).size).toBe(30);
    expect(await app.state("s").get("n")).toBe(30);
  });

  it("refuses bad names and values, and changes nothing", async () => {
    const state = app.state("bad");
    expect(() => app.state("")).toThrow("Invalid scope");
    await expect(state.set("a\0", 1)).rejects.toThrow("Invalid key");
    await expect(state.set("k", 1n)).rejects.toThrow("must be JSON");
    await expect(state.set("k", "x".repeat(70_000))).rejects.toMatchObject({ code: "too_large" });
    await expect(state.update<unknown>("k", async () => 1)).rejects.toThrow("synchronous");
    expect(await state.list()).toEqual({ items: [] });
  });

  it("is closed to a principal unless the config opens it, and then only for reading", async () => {
    await app.state("open").set("k", 1);
    expect(await app.state("open", { principal: alice }).get("k")).toBe(1);
    const denied = [
      app.state("open", { principal: alice }).set("k", 2),
      app.state("open", { principal: bob }).list(),
      app.state("s", { principal: alice }).get("n"),
      app.state("s", { principal: alice }).watch()[Symbol.asyncIterator]().next(),
    ];
    await Promise.all(denied.map((attempt) => expect(attempt).rejects.toMatchObject({ code: "forbidden" })));
  });
});

describe("a watch", () => {
  it("gives what is there, then each change, goes on after a version, and ends when permission does", async () => {
    const watching = app.state("open", { principal: alice }).watch()[Symbol.asyncIterator]();
    const next = async (): Promise<StateEntry> => (await watching.next()).value;
    const first = await next();
    expect(first).toMatchObject({ key: "k", value: 1 });
    const [second] = await Promise.all([next(), app.state("open").set("other", 2)]);
    expect(second).toMatchObject({ key: "other", value: 2 });
    await app.state("open").delete("k");
    const deletion = await next();
    expect(deletion).toEqual({ key: "k", version: expect.any(Number) });
    for await (const entry of app.state("open").watch({ after: second.version })) {
      expect(entry).toEqual(deletion);
      break;
    }
    readers.clear();
    await app.state("open").set("secret", 3);
    await expect(next()).rejects.toMatchObject({ code: "forbidden" });
  });
});

describe("in a run", () => {
  it("applies a tool's updates and messages once when its call is repeated after a crash", async () => {
    const seen: unknown[] = [];
    behave = async ({ state, publish }) => {
      const counts = [await state("crash").update("n", increment), await state("crash").update("n", increment)];
      seen.push([counts, await publish("news", { attempt: seen.length })]);
      if (seen.length === 1) servicesOf(app).held.abandonAll();
    };
    await expect(app.execute("write")).rejects.toMatchObject({ code: "lease_lost" });
    await app.state("crash").update("n", increment);
    await until(async () => (await app.recover()).length);
    expect(seen).toEqual([[[1, 2], { runIds: [expect.any(String)] }], seen[0]]);
    expect(await app.state("crash").get("n")).toBe(3);
    expect((await app.runs({ status: "queued" })).items).toHaveLength(1);
    expect(await servicesOf(app).db.query("select from fourfold.state_writes where result is not null")).toEqual([]);
  });

  it("takes nothing from a tool whose run has passed to another driver", async () => {
    let stalled: ToolContext | undefined;
    behave = async (context) => {
      if (stalled) return;
      stalled = context;
      servicesOf(app).held.abandonAll();
    };
    await app.execute("write").catch(() => {});
    await until(async () => (await app.recover()).length);
    await expect(stalled?.state("late").set("k", 1)).rejects.toMatchObject({ code: "lease_lost" });
    await expect(stalled?.publish("news")).rejects.toMatchObject({ code: "lease_lost" });
    expect(await app.state("late").get("k")).toBeUndefined();
  });

  it("lets a read tool read and not write", async () => {
    behave = ({ state }) => state("s").get("n");
    expect(await app.execute("read")).toMatchObject({ steps: [{ output: 30 }] });
    behave = ({ state }) => state("s").set("n", 0);
    expect((await app.execute("read")).error?.message).toContain('effect is "write"');
  });

  it("erases what only one principal wrote, and names what others built on", async () => {
    behave = async ({ state, principal }) => {
      await state("people").set(principal.id, "an address");
      await state("people").set("last", principal.id);
      await state("people").update("visits", increment);
    };
    for (const principal of [alice, bob]) await app.execute("write", {}, { principal });
    const report = await servicesOf(app).db.transaction((tx) => eraseState(tx, { principalId: "bob" }));
    expect(report).toEqual({ erased: 2, shared: [{ scope: "people", key: "visits" }] });
    expect((await app.state("people").list()).items.map(({ key }) => key)).toEqual(["alice", "visits"]);
  });

  it("lets a step's check read state, and replays what it saw", async () => {
    await app.state("flags").set("frozen", true);
    const { runId, status } = await app.execute("write");
    expect(status).toBe("refused");
    await app.state("flags").delete("frozen");
    expect(await app.replay(runId)).toMatchObject({ same: true });
  });
});
