import { expect, test } from "vitest";
import { z } from "zod";
import { settingsOf } from "../../runtime/options.js";
import { testApp } from "../../testing/app.js";
import { plannerBench } from "../../testing/planner-bench.js";
import { call, plan } from "../../testing/scripted-planner.js";
import { fail, workbench } from "../../testing/workbench.js";
import { stubWrites } from "./stub-writes.js";

const { workflows, workflow, step, calls } = workbench();
const output = z.object({
  id: z.string().refine((id) => id.startsWith("R")),
  amount: z.number(),
  state: z.enum(["paid"]),
});
const paying = workflow(step("look", { effect: "read" }), step("pay", { output }, { verify: () => false }));
const failing = workflow(step("pay"), step("look", { effect: "read", retries: 0, run: fail }));
const approved = workflow(step("pay", {}, { approval: () => true }));
const bench = plannerBench();
const options = { ...bench.options, workflows, planner: { state: () => ["a", "b"] } };
const app = await testApp({ ...options, ...stubWrites(settingsOf(options)) });

test("makes the reads, and answers for a write in the shape of its output", async () => {
  const result = await app.execute(paying, { amount: 7 });
  expect([result.status, calls(result)]).toEqual(["completed", ["look"]]);
  expect(result.steps[1]!.output).toEqual({ id: "stub", amount: 7, state: "paid" });
});

test("keeps an undo from the real tool", async () => {
  const result = await app.execute(failing);
  expect([result.status, calls(result)]).toEqual(["rolled_back", ["look"]]);
});

test("keeps even an approved write from the real tool", async () => {
  const { review } = await app.execute(approved);
  const result = await app.decide(review!.id, { decision: "approve" });
  expect([result.status, calls(result)]).toEqual(["completed", []]);
});

test("lets the planner's goal check see the simulated writes of its own run alone", async () => {
  for (const [key, left] of ["ab", "ba"]) {
    const goal = ({ state }: { state?: unknown }) => String(state) === left;
    const result = await bench.play(app, [{ plans: [plan(call("take", { key }))] }], { goal });
    expect([result.status, bench.effects]).toEqual(["completed", []]);
  }
});

test("rolls a plan back without reaching a tool", async () => {
  const result = await bench.play(app, [{ plans: [plan(call("set", { key: "a" }))] }], { goal: () => false });
  expect([result.steps.map(({ status }) => status), bench.effects]).toEqual([["undone"], []]);
});
