import { expect, it } from "vitest";
import { z } from "zod";
import { defineTool, defineWorkflow } from "../../index.js";
import { testApp } from "../../testing/app.js";
import { dumpTables, tablesWith } from "../../testing/tables.js";
import { servicesOf } from "../fourfold.js";
import { fireOnce } from "../triggers/fire-once.js";
import { eraseBefore } from "./retention.js";
import { TABLE_RULES } from "./table-rules.js";

const input = z.object({});
const tool = defineTool({
  ...{ name: "count", description: "Count", effect: "write", input },
  run: (_, { state }) => state("totals").update<number>("calls", (count = 0) => count + 1),
});
const steps = [{ name: "count", tool, args: () => ({}) }];
const hook = { name: "hook", on: { webhook: () => "1" }, when: () => false, workflow: "count" };
const app = await testApp({
  workflows: [defineWorkflow({ name: "count", description: "Count", input, steps })],
  triggers: [hook],
});
const services = servicesOf(app);
const { db } = services;
const count = (id: string) => app.execute("count", {}, { principal: { id, roles: [] } });

it("has a rule for every table, and none for a table that is gone", async () => {
  expect(Object.keys(TABLE_RULES).sort()).toEqual(Object.keys(await dumpTables(db)).sort());
});

it("takes the feedback and the labels that name an erased document", async () => {
  await app.ingest([{ id: "cv-ana.md", text: "Ana likes tea.", labels: { person: "quenda" } }]);
  await app.feedback((await count("bo")).runId, { documents: ["cv-ana.md"], answer: "quenda" });
  await app.erase({ documentId: "cv-ana.md" });
  expect([await tablesWith(db, "cv-ana"), await tablesWith(db, "quenda")]).toEqual([["documents"], []]);
});

it("forgets old writers and deliveries, and keeps the state, a schedule's place, and that others built an entry", async () => {
  for (const id of ["quokka", "quokka", "quokka2"]) await count(id);
  await app.state("shop", { principal: { id: "quokka", roles: ["admin"] } }).set("open", true);
  await fireOnce(services, hook, { id: "delivery" }, { data: {} });
  await fireOnce(services, hook, { at: 5 }, { data: {} });
  await app.erase({ olderThanDays: 1 });
  expect((await dumpTables(db)).firings).toHaveLength(2);
  expect(await tablesWith(db, "quokka")).toContain("state_writes");

  await eraseBefore(services, new Date(Date.now() + 60_000).toISOString());
  expect(await tablesWith(db, "quokka")).toEqual([]);
  expect(await dumpTables(db)).toMatchObject({ firings: { length: 1 }, state_writes: { length: 4 } });
  await count("late");
  expect((await app.erase({ principalId: "late" })).sharedState).toEqual([{ scope: "totals", key: "calls" }]);
  expect(await app.state("totals").get("calls")).toBe(5);
});

it("still erases or reports a principal's state after a retention period", async () => {
  await count("quokka");
  await eraseBefore(services, new Date(Date.now() + 60_000).toISOString());
  expect((await dumpTables(db)).state_writes).toHaveLength(4);
  expect((await app.erase({ principalId: "quokka" })).sharedState).toEqual([{ scope: "totals", key: "calls" }]);
  expect([await app.state("shop").get("open"), await app.state("totals").get("calls")]).toEqual([undefined, 6]);
  expect((await dumpTables(db)).state_writes).toHaveLength(2);
});
