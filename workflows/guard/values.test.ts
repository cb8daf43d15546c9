import { describe, expect, it } from "vitest";
import { z } from "zod";
import { testApp } from "../../testing/app.js";
import { fail, workbench } from "../../testing/workbench.js";
import { defineWorkflow } from "../workflow.js";

const { workflows, step, workflow, calls } = workbench();
const money = z.number().transform((dollars) => Math.round(dollars * 100));
const both = z.object({ amount: money });

function paying(input, toolInput, args, before = []) {
  const name = `paying_${workflows.length}`;
  const steps = [...before, step("pay", { input: toolInput, run: (given) => given }, { args })];
  workflows.push(defineWorkflow({ name, description: name, input, steps }));
  return name;
}
const copied = z.object({ amount: z.number().transform((sum) => Math.round(100 * sum)) });
const capped = z.object({ amount: money.refine((cents) => cents <= 1000) });
const wide = z.object({ amount: money.describe("In dollars"), tip: z.number().optional() });
const pair = z.object({ amount: money, tip: money });
const overwritten = z.object({ amount: z.number().overwrite((dollars) => dollars * 100) });
const list = z.object({ lines: z.array(z.object({ amount: money.optional() })) });
const price = step("price", { effect: "read", output: both, run: () => ({ amount: 3 }) }, { args: () => ({}) });
const same = ({ input }) => input;
const due = { amount: 12.5 };
const PAID = [
  ["one schema for both", paying(both, both, same), due, { amount: 1250 }],
  ["one field in two schemas", paying(wide, both, ({ input }) => ({ ...input })), due, { amount: 1250 }],
  ["another name", paying(both, z.object({ sum: money }), ({ input }) => ({ sum: input.amount })), due, { sum: 1250 }],
  ["a copy of the transform", paying(both, copied, same), due, { amount: 1250 }],
  ["an overwrite", paying(overwritten, overwritten.extend({}), same), due, { amount: 1250 }],
  ["a list", paying(list, list.extend({}), same), { lines: [due, {}] }, { lines: [{ amount: 1250 }, {}] }],
  ["a transform in the tool alone", paying(z.object({ amount: z.number() }), both, same), due, { amount: 1250 }],
  [
    "args that convert back",
    paying(both, both, ({ input }) => ({ amount: input.amount / 100 })),
    due,
    { amount: 1250 },
  ],
  [
    "an output of the same schema",
    paying(z.object({}), both, ({ results }) => results.price, [price]),
    {},
    { amount: 300 },
  ],
  ["a fixed fee", paying(both, both, () => ({ amount: 1250 })), due, { amount: 125_000 }],
  ["a chance equality", paying(wide, pair, same), { amount: 1, tip: 100 }, { amount: 100, tip: 10_000 }],
] as const;
const REFUSED = [
  ["a sum worked out from a converted one", paying(both, both, ({ input }) => ({ amount: input.amount / 2 }))],
  ["a converted output", paying(z.object({}), wide, ({ results }) => results.price, [price])],
  ["what the tool's own schema forbids", paying(both, capped, same)],
] as const;

const seen: unknown[] = [];
const rich = { due: new Date("2020-01-02"), flags: new Set(["fraud"]), risk: Infinity, before: new Map([["a", 1]]) };
const typed = workflow(
  step("note", { run: () => rich, undo: (_, output) => void seen.push(output) }),
  step(
    "pay",
    {
      input: z.object({ on: z.iso.datetime().transform((text) => new Date(text)) }),
      run: ({ on }) => void seen.push(on),
    },
    {
      args: ({ results }) => ({ on: results.note.due }),
      approval: ({ results: { note } }) => note.flags.has("fraud") && note.risk > 1 && note.due < new Date(),
      verify: (_, { results }) => seen.push(results.note) < 0,
    },
  ),
);
workflows.push(
  defineWorkflow({ name: "mute", description: "Mute", input: z.object({}), steps: [step("a")], answer: fail }),
);
const app = await testApp({ workflows });

describe("a value is converted once", () => {
  it.each(PAID)("with %s", async (_, name, input, paid) => {
    const { steps } = await app.execute(name, input);
    expect([steps.at(-1)?.args, steps.at(-1)?.output]).toEqual([paid, paid]);
  });

  it.each(REFUSED)("or the step is refused: %s", async (_, name) => {
    const result = await app.execute(name, due);
    expect([result.error?.code, calls(result).includes("pay")]).toEqual(["invalid_arguments", false]);
  });
});

it("gives every function what the types say, also after the run has been read back", async () => {
  const waiting = await app.execute(typed);
  expect(waiting.steps[0]?.output).toMatchObject({ due: "2020-01-02T00:00:00.000Z", flags: ["fraud"] });
  const result = await app.decide(waiting.review!.id, { decision: "approve" });
  expect([result.status, seen]).toEqual(["rolled_back", [rich.due, rich, rich]]);
  expect((await app.replay(result.runId)).same).toBe(true);
});

it("shows that answer() threw, and keeps the work", async () => {
  const result = await app.execute("mute");
  expect(result).toMatchObject({ status: "completed", error: { code: "answer_failed" } });
  expect([result.error?.message.includes("The service is down"), calls(result)]).toEqual([true, ["a"]]);
  expect((await app.replay(result.runId)).same).toBe(true);
});

it("refuses state that JSON would empty", async () => {
  await expect(app.state("cart").set("items", { all: new Map([[1, 2]]) })).rejects.toThrow("holds a Map");
});
