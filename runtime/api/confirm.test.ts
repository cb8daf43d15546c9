import { beforeEach, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { Journal } from "../../store/journal.js";
import { testApp } from "../../testing/app.js";
import { call, look, plan } from "../../testing/scripted-planner.js";
import { teaShop } from "../../testing/tea-shop.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";

const shop = teaShop();
const { writes, write, model } = shop;
const none = z.object({});
const sum = z.object({ amount: z.number() });
let price = 0;
let nonce = 0;
const quote = defineTool({
  name: "quote",
  description: "Quote",
  effect: "read",
  input: none,
  run: () => ({ amount: price }),
});
const pay = write("pay", sum, {
  undo: undefined,
  confirm: ({ amount }) => `Pay ${amount} dollars?`,
  rules: [
    { name: "at most 100", check: ({ amount }) => amount <= 100, message: ({ amount }) => `${amount} is too much.` },
  ],
});
const flow = (name, steps, more = {}) => defineWorkflow({ name, description: name, input: none, steps, ...more });
const hold = { name: "hold", tool: write("hold", none), args: () => ({}) };
const paying = (amount, more = {}) => ({ name: `pay ${amount}`, tool: pay, args: () => ({ amount }), ...more });
const workflows = [
  flow("buy", [
    { name: "quote", tool: quote, args: () => ({}) },
    { name: "pay", tool: pay, args: ({ results }) => results.quote },
  ]),
  flow("hold_and_pay", [hold, paying(5)]),
  flow("pay_twice", [paying(5), paying(6)]),
  flow("reviewed", [paying(5, { approval: () => true, review: { message: "A colleague will look at it." } })]),
  flow("stamped", [
    { name: "note", tool: write("note", z.object({ id: z.number() })), args: () => ({ id: ++nonce }), confirm: true },
  ]),
  flow(
    "whole",
    [hold, { name: "ship", tool: write("ship", z.object({ done: z.number() })), args: ({ results }) => results.hold }],
    {
      confirm: () => "Hold it and ship it?",
    },
  ),
];
const policy = vi.fn(({ args }) => args.amount > 50);
const app = await testApp({ workflows, model, tools: [pay, quote] });
const strict = await testApp({ model, tools: [pay], planner: { approval: policy } });

const principal = { id: "ann", roles: [] };
const execute = (name: string) => app.execute(name, {}, { principal });
const answer = ({ confirmation }, decision = "yes", to = app) => to.confirm(confirmation.id, { decision, principal });
beforeEach(() => {
  shop.reset();
  price = 20;
});

describe("a confirmation", () => {
  it("has a lone call's outcome committed at once, though the turn that said yes awaits it", async () => {
    const deferred = vi.spyOn(Journal.prototype, "commitThisTurn");
    const { status } = await answer(await execute("buy"));
    const { length } = deferred.mock.calls;
    deferred.mockRestore();
    expect([status, length]).toEqual(["completed", 0]);
  });

  it("holds the exact call, is the requester's alone, and is used once", async () => {
    const asked = await execute("buy");
    expect(asked).toMatchObject({ status: "needs_input", answer: "Pay 20 dollars?" });
    expect(asked.confirmation?.calls).toEqual([{ tool: "pay", args: { amount: 20 } }]);
    const { id } = asked.confirmation!;
    await expect(app.confirm(id, { decision: "yes" })).rejects.toMatchObject({ code: "not_found" });
    await expect(app.decide(id, { decision: "approve" })).rejects.toMatchObject({ code: "not_found" });
    expect([(await app.reviews()).items, (await app.verifyAudit()).ok, writes]).toEqual([[], true, []]);

    const answers = await Promise.allSettled([answer(asked), answer(asked), answer(asked)]);
    expect(answers.map((each) => each.value?.status ?? each.reason.code).sort()).toEqual([
      "already_decided",
      "already_decided",
      "completed",
    ]);
    expect([writes, (await app.run(asked.runId)).status]).toEqual([["pay 20"], "completed"]);
    expect([(await app.verifyAudit()).ok, (await app.replay(asked.runId)).same]).toEqual([true, true]);
  });

  it("reads and checks again after the yes, and asks again if the call has changed", async () => {
    const asked = await execute("buy");
    price = 30;
    const again = await answer(asked);
    expect([again.confirmation?.text, writes]).toEqual(["Pay 30 dollars?", []]);
    price = 300;
    expect([(await answer(again)).answer, writes]).toEqual(["300 is too much. Nothing was changed.", []]);
  });

  it("is not answered by a yes that was typed before it was asked", async () => {
    const { conversationId } = await execute("buy");
    price = 30;
    const answers = await Promise.all([1, 2].map(() => app.ask("yes", { principal, conversationId })));
    expect([...answers.map(({ answer }) => answer), writes]).toEqual(["Pay 30 dollars?", "Pay 30 dollars?", []]);
    await app.ask("yes", { principal, conversationId });
    expect(writes).toEqual(["pay 30"]);
  });

  it("makes the call that was shown, though its arguments hold a fresh id", async () => {
    const asked = await execute("stamped");
    await answer(asked);
    expect(writes).toEqual([`note ${Object(asked.confirmation?.calls[0]?.args).id}`]);
  });

  it("covers the calls that can be foreseen, and a whole workflow's others", async () => {
    const twice = await execute("pay_twice");
    expect([twice.confirmation?.calls.length, (await answer(twice)).status]).toEqual([2, "completed"]);
    const whole = await execute("whole");
    expect([whole.answer, (await answer(whole)).status]).toEqual(["Hold it and ship it?", "completed"]);
    expect(writes).toEqual(["pay 5", "pay 6", "hold ", "ship 3"]);
  });

  it.each([
    ["a no", (asked) => answer(asked, "no")],
    ["a cancel", (asked) => app.cancel(asked.runId, { principal })],
    [
      "a yes that comes too late",
      (asked) => {
        const clock = vi.spyOn(Date, "now").mockReturnValue(Date.parse(asked.confirmation.expiresAt));
        return answer(asked).finally(() => clock.mockRestore());
      },
    ],
  ])("has what came before it undone on %s", async (_, end) => {
    expect([(await end(await execute("hold_and_pay"))).status, writes]).toEqual(["cancelled", ["hold ", "undo hold"]]);
  });

  it("does not stand in for an approval", async () => {
    const waiting = await answer(await execute("reviewed"));
    expect([waiting.status, waiting.answer, writes]).toEqual(["awaiting_review", "A colleague will look at it.", []]);
    expect([(await app.decide(waiting.review!.id, { decision: "approve" })).status, writes]).toEqual([
      "completed",
      ["pay 5"],
    ]);
  });

  it("is withdrawn when its conversation begins another action", async () => {
    const first = await execute("buy");
    await app.execute("buy", {}, { principal, conversationId: first.conversationId });
    await expect(answer(first)).rejects.toMatchObject({ code: "already_decided" });
  });
});

describe("in a plan", () => {
  const ask = (plans, to = app) => {
    shop.lineUp({ plans });
    return to.ask("Pay the bill", { principal, pattern: "planner" });
  };

  it("takes the place of the default review, but not of the operator's policy", async () => {
    const plans = { plans: [plan(call("pay", { amount: 60 }))] };
    expect((await answer(await ask(plans))).status).toBe("completed");
    expect([(await answer(await ask(plans, strict), "yes", strict)).status, writes]).toEqual([
      "awaiting_review",
      ["pay 60"],
    ]);
  });

  it("is not asked for a call that the tool's rules refuse", async () => {
    const result = await ask([{ plans: [plan(call("pay", { amount: 500 }))] }, {}]);
    expect([result.answer, writes]).toEqual(["500 is too much. Nothing was changed.", []]);
  });

  it("leaves what an earlier yes settled when the next is a no", async () => {
    const first = await ask([
      { plans: [look(call("pay", { amount: 1 }))] },
      { plans: [plan(call("pay", { amount: 2 }))] },
    ]);
    const result = await answer(await answer(first), "no");
    expect([result.answer, writes]).toEqual([
      "All right, I will not do that.\n\nChanges made:\n- Pay (amount 1).",
      ["pay 1"],
    ]);
  });
});
