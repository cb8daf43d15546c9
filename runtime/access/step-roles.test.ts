import { expect, it, vi } from "vitest";
import { z } from "zod";
import { defineTool, defineWorkflow } from "../../index.js";
import { testApp } from "../../testing/app.js";
import { servicesOf } from "../fourfold.js";

const input = z.object({ who: z.string() });
const tool = (name, run, more = {}) => defineTool({ name, description: name, effect: "write", input, run, ...more });
let answerLate = (_: number) => {};
const pay = tool("pay", () => 1);
const slow = tool("slow", () => new Promise((resolve) => (answerLate = resolve)), { timeoutMs: 50 });
const broken = tool("broken", () => Promise.reject(new Error("No.")), { effect: "read" });
const step = (name, tool, role?: string, asks = false) => ({
  ...{ name, tool, args: ({ input }) => input, approval: () => asks },
  ...(role && { review: { roles: [role] } }),
});
const flow = (name, ...steps) => defineWorkflow({ name, description: name, input, steps });
const approved = step("pay", pay, "finance", true);
const app = await testApp({
  workflows: [
    flow("left", step("pay", pay, "finance"), step("file", pay, "hr"), step("end", broken)),
    flow("late", step("pay", pay, "finance"), step("send", slow)),
    flow("changed", approved),
    flow("twice", step("first", pay, undefined, true), approved),
  ],
});
const reviewer = (...roles: string[]) => ({ id: roles.join() || "carol", roles: ["reviewer", ...roles] });
const [carol, fay] = [reviewer(), reviewer("finance")];
const open = async (workflow: string, principal = { id: "al", roles: [] as string[] }) =>
  (await app.execute(workflow, { who: "quoll" }, { principal })).review!.id;

async function expectKept(id: string, kind: string, from = carol, by = fay) {
  expect(await app.review(id, { principal: by })).toMatchObject({ kind, summary: expect.stringContaining("quoll") });
  await expect(app.review(id, { principal: from })).rejects.toMatchObject({ code: "not_found" });
  await expect(app.decide(id, { decision: "reject", principal: from })).rejects.toMatchObject({ code: "not_found" });
}

it("asks a role of each step for writes that are left, also of a requester who reviews", async () => {
  const hana = reviewer("hr");
  const id = await open("left");
  for (const each of [carol, fay, hana]) await expectKept(id, "still_in_effect", each, reviewer("finance", "hr"));
  const own = app.decide(await open("left", fay), { decision: "reject", principal: fay });
  await expect(own).rejects.toThrow("role hr");
});

it("holds for a later step's unknown outcome, and for its late answer", async () => {
  const id = await open("late");
  await expectKept(id, "unknown_outcome");
  const { runId } = await app.decide(id, { decision: "approve", principal: fay });
  expect((await app.run(runId)).status).toBe("completed");

  await app.decide(await open("late"), { decision: "reject", principal: fay });
  answerLate(1);
  const late = await vi.waitUntil(
    async () => (await app.reviews()).items.find(({ runId }) => runId.includes(".late.")),
    20_000,
  );
  await expectKept(late.id, "still_in_effect");
});

it("holds when the definition has changed, and names the role no longer", async () => {
  const id = await open("changed");
  const workflows = [flow("changed", step("pay", pay), step("more", pay))];
  const next = await testApp({ database: servicesOf(app).settings.database, workflows });
  const { review } = await next.decide(id, { decision: "approve", principal: fay });
  expect(await next.review(review!.id, { principal: fay })).toMatchObject({ kind: "definition_changed" });
  await expect(next.review(review!.id, { principal: carol })).rejects.toMatchObject({ code: "not_found" });
});

it("withholds the Result from the reviewer of another step", async () => {
  const decided = async (principal) =>
    JSON.stringify(await app.decide(await open("twice"), { decision: "approve", principal }));
  expect(await decided(carol)).not.toContain("quoll");
  expect(await decided(fay)).toContain("quoll");
});
