import { randomUUID } from "node:crypto";
import { beforeEach, expect, test } from "vitest";
import { z } from "zod";
import type { Result } from "../core/result.js";
import { scriptedModel } from "../models/scripted.js";
import { servicesOf } from "../runtime/fourfold.js";
import { readEvents } from "../store/events.js";
import { testApp } from "../testing/app.js";
import { carol } from "../testing/desk.js";
import { call, plan } from "../testing/scripted-planner.js";
import { defineTool } from "../workflows/tool.js";
import { defineWorkflow } from "../workflows/workflow.js";

const calls: unknown[][] = [];
const cents = z.number().transform((dollars) => Math.round(dollars * 100));
const payment = z.object({ order: z.string(), amount: cents, memo: z.string().optional() });
const pay = defineTool({
  name: "pay",
  description: "Pay",
  effect: "write",
  input: payment,
  rules: [{ name: "it is not negative", check: ({ amount }) => amount >= 0 }],
  run: ({ order, amount }) => void calls.push(["pay", order, amount]),
  undo: ({ order, amount }) => void calls.push(["undo", order, amount]),
});
const look = defineTool({
  name: "look",
  description: "Look at an order",
  effect: "read",
  input: z.object({ order: z.string() }),
  run: () => ({ total: 300 }),
});
const notify = defineTool({
  name: "notify",
  description: "Tell the customer",
  effect: "write",
  input: z.object({ cents: z.number() }),
  run({ cents }) {
    if (cents === 1300) throw new Error("The mailbox is full.");
    calls.push(["notify", cents]);
  },
});
const approval = () => true;
const ofOrder = z.object({ order: z.string() });
const inDollars = z.object({ order: z.string(), amount: z.number().max(900) });
const workflows = [
  defineWorkflow({
    name: "refund",
    description: "Refund",
    input: payment,
    steps: [
      { name: "look", tool: look, args: ({ input }) => input, verify: (_, { input }) => input.amount !== 700 },
      {
        name: "pay",
        tool: pay,
        args: ({ input }) => input,
        rules: [
          { name: "it is within the total", check: ({ input, results }) => input.amount <= results.look.total * 100 },
        ],
        approval,
        review: { summary: ({ principal, input }) => `${principal.id} wants order ${input.order} refunded.` },
      },
      { name: "notify", tool: notify, args: ({ input }) => ({ cents: input.amount }) },
    ],
    answer: ({ input }) => `Refunded ${input.amount} cents.`,
  }),
  ...[undefined, ["amount"]].map((editable) =>
    defineWorkflow({
      name: editable ? "in_part" : "in_full",
      description: "Refund the total",
      input: ofOrder,
      steps: [
        { name: "look", tool: look, args: ({ input }) => input },
        {
          name: "pay",
          tool: pay,
          args: ({ input, results }) => ({ order: input.order, amount: results.look.total }),
          rules: [
            { name: "it is within the total", check: ({ results }, { amount }) => amount <= results.look.total * 100 },
          ],
          approval,
          review: { editable },
        },
      ],
      answer: ({ results }) => `Refunded ${results.look.total} dollars.`,
    }),
  ),
  defineWorkflow({
    name: "agreed",
    description: "Pay what was agreed",
    input: inDollars,
    confirm: true,
    steps: [{ name: "pay", tool: pay, args: ({ input }) => ({ ...input, memo: randomUUID() }), approval }],
  }),
  ...["staff", "secret"].map((name) =>
    defineWorkflow({
      name,
      description: "Pay after a look that takes a role",
      input: inDollars,
      steps: [
        { name: "look", tool: defineTool({ ...look, name: "peek", roles: ["hr"] }), args: ({ input }) => input },
        {
          name: "pay",
          tool: pay,
          args: ({ input }) => input,
          approval,
          review: name === "secret" ? { summary: "Salary" } : {},
        },
      ],
    }),
  ),
];
const model = scriptedModel(() => ({
  writes: ["pay"],
  criteria: [{ tool: "pay", args: { order: "7" } }],
  plans: [plan(call("pay", { order: "7", amount: 80 }))],
  reply: "I paid 80 dollars.",
}));
const app = await testApp({ workflows, tools: [pay], model, planner: { approval } });
const principal = { id: "ann", roles: ["hr"] };
const start = (workflow: string) => app.execute(workflow, { order: "7", amount: 80 }, { principal });
const edit = ({ review }: Result, args: Record<string, unknown>) =>
  app.decide(review!.id, { decision: "approve", args, principal: carol });
beforeEach(() => void calls.splice(0));

test("tells a reviewer who asked for what in words, with the checks that passed", async () => {
  const waiting = await start("refund");
  const review = await app.review(waiting.review!.id);
  expect(review).toMatchObject({
    summary: "ann wants order 7 refunded.",
    editable: { args: { order: "7", amount: 80 } },
  });
  expect(review.checks?.map(({ name }) => name)).toContain("it is within the total");
  expect(waiting.answer).not.toContain("wants");
  expect((await app.review((await start("staff")).review!.id)).summary).toMatch(
    /^Pay \(order 7, amount 8000\)\. This is for ann/,
  );
});

test("converts an edit once, goes on with it, says so, logs both, and replays", async () => {
  const waiting = await start("refund");
  const result = await edit(waiting, { order: "7", amount: 12.5 });
  expect(calls).toEqual([
    ["pay", "7", 1250],
    ["notify", 1250],
  ]);
  expect(result.answer).toMatch(/^Refunded 1250 cents.*changed the details.*amount 1250/s);
  expect(result.steps[1]).toMatchObject({ args: { amount: 1250 }, editedFrom: { amount: 8000 } });
  expect(await app.review(waiting.review!.id)).toMatchObject({
    action: { args: { amount: 8000 } },
    approvedArgs: { amount: 1250 },
  });
  expect((await app.replay(result.runId)).difference).toBeUndefined();

  // The release looks a verdict up by the key of its review.
  const events = await readEvents(servicesOf(app).db, result.runId);
  const keys = events.flatMap((event) =>
    event.type === "review.opened" ? event.review.key : event.type === "review.closed" ? event.key : [],
  );
  expect(new Set(keys).size).toBe(2);
});

test("does not convert a value that comes back as it was shown", async () => {
  await edit(await start("refund"), { order: "7", amount: 8000, memo: "Late" });
  expect(calls[0]).toEqual(["pay", "7", 8000]);
  const same = await edit(await start("refund"), { order: "7", amount: 80 });
  expect(same.answer).toBe("Refunded 8000 cents.");
});

test("gives the undo the edited arguments", async () => {
  expect((await edit(await start("refund"), { order: "7", amount: 13 })).status).toBe("rolled_back");
  expect(calls).toEqual([
    ["pay", "7", 1300],
    ["undo", "7", 1300],
  ]);
});

test.each([
  ["refund", { order: "7", amount: 301 }, 'the rule "it is within the total"'],
  ["refund", { order: "7", amount: -1 }, 'the rule "it is not negative"'],
  ["refund", { order: "7", amount: "12" }, "amount"],
  ["refund", { order: "7", amount: 80, memmo: "x" }, 'no argument "memmo"'],
  ["refund", { order: "8", amount: 80 }, '"look" was already taken'],
  ["refund", { order: "7", amount: 7 }, '"look" was already taken'],
  ["in_full", { order: "7", amount: 20 }, "review.editable"],
  ["in_part", { order: "7", amount: 301 }, "it is within the total"],
  ["in_part", { order: "8", amount: 20 }, "only amount may be changed"],
])("leaves the review of %s open after %j", async (workflow, args, reason) => {
  const waiting = await start(workflow);
  await expect(edit(waiting, args)).rejects.toMatchObject({
    code: "invalid_input",
    message: expect.stringContaining(reason),
  });
  expect(calls).toEqual([]);
  expect((await app.decide(waiting.review!.id, { decision: "approve" })).status).toBe("completed");
});

test("drops a workflow's own answer where it could not know of the edit", async () => {
  const { answer, runId } = await edit(await start("in_part"), { order: "7", amount: 20 });
  expect(calls).toEqual([["pay", "7", 2000]]);
  expect(answer).not.toContain("300 dollars");
  expect((await app.replay(runId)).difference).toBeUndefined();
});

test.each(["yes", "no"] as const)(
  "holds an edit to the input's limit, asks the requester again, and heeds a %s",
  async (decision) => {
    const waiting = await app.confirm((await start("agreed")).confirmation!.id, { decision: "yes", principal });
    const { args } = (await app.review(waiting.review!.id)).editable!;
    await expect(edit(waiting, { ...args, amount: 901 })).rejects.toThrow("900");
    const { confirmation, runId } = await edit(waiting, { ...args, amount: 50 });
    expect(confirmation?.text).toMatch(/changed the details.*amount 5000/);
    expect(calls).toEqual([]);
    const { status } = await app.confirm(confirmation!.id, { decision, principal });
    expect([status, calls]).toEqual(decision === "yes" ? ["completed", [["pay", "7", 5000]]] : ["cancelled", []]);
    expect((await app.replay(runId)).difference).toBeUndefined();
  },
);

test.each(["staff", "secret"])("lets nobody edit %s who may not read all of its run", async (workflow) => {
  const waiting = await start(workflow);
  const shown = await app.review(waiting.review!.id, { principal: carol });
  expect([shown.editable, shown.request, shown.summary.includes("Salary")]).toEqual([undefined, undefined, false]);
  await expect(edit(waiting, { order: "7", amount: 1 })).rejects.toMatchObject({ code: "forbidden" });
});

test("edits a plan's call, and neither makes the original nor says that it did", async () => {
  const waiting = await app.ask("Pay 80 dollars for order 7", { pattern: "planner", principal });
  await expect(edit(waiting, { order: "7", amount: -1 })).rejects.toThrow("it is not negative");
  const { status, answer, runId } = await edit(waiting, { order: "8", amount: 5 });
  expect([status, calls]).toEqual(["completed", [["pay", "8", 500]]]);
  expect(answer).toMatch(/^A member of staff changed.*order 8, amount 500/s);
  expect((await app.replay(runId)).difference).toBeUndefined();
});

test("takes arguments only with an approval", async () => {
  const { review } = await start("refund");
  await expect(app.decide(review!.id, { decision: "reject", args: {} })).rejects.toThrow("Only an approval");
});
