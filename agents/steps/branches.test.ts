import { setTimeout as pause } from "node:timers/promises";
import { beforeAll, describe, expect, it } from "vitest";
import { z } from "zod";
import { testApp } from "../../testing/app.js";
import { fail, hang, workbench } from "../../testing/workbench.js";
import { MAX_ITEMS } from "../../workflows/step-kinds.js";
import { defineWorkflow } from "../../workflows/workflow.js";

const { workflows, step, nested, workflow, calls } = workbench();
const rita = { id: "rita", roles: ["reviewer"] };
const echo = { run: (input) => input };
const perItem = { each: ({ input }) => input.items, args: ({ item }) => ({ item }) };
const report = step("report", { effect: "read", ...echo }, { args: ({ results }) => results });
let app;
beforeAll(async () => {
  app = await testApp({ workflows });
});

const decide = ({ review }, decision, more = {}) => app.decide(review.id, { decision, principal: rita, ...more });
const confirm = ({ confirmation }, decision = "yes") => app.confirm(confirmation.id, { decision });
const statuses = ({ steps }) => steps.map(({ name, status }) => `${name} ${status}`);

describe("each", () => {
  const keys = [];
  let [now, most] = [0, 0];
  const slow = async ({ item }, { idempotencyKey }) => {
    keys.push(idempotencyKey);
    most = Math.max(most, ++now);
    await pause(item * 10);
    now--;
    return item === 0 ? fail() : item;
  };
  const undone = [];
  const list = workflow(
    step("before"),
    { ...step("pay", { run: slow, undo: ({ item }) => void undone.push(item) }), ...perItem, concurrency: 2 },
    report,
  );

  it("gives the outputs in the list's order, under a key each, so many at a time", async () => {
    const { steps } = await app.execute(list, { items: [5, 1, 1, 2] });
    expect(steps.at(-1).output.pay).toEqual([5, 1, 1, 2]);
    expect([new Set(keys).size, most]).toEqual([4, 2]);
  });

  it("gives an empty list for none", async () => {
    expect((await app.execute(list, { items: [] })).steps.at(-1).output.pay).toEqual([]);
  });

  it("awaits the item under way when another fails, begins no more, and undoes all", async () => {
    const result = await app.execute(list, { items: [8, 0, 3] });
    expect(statuses(result)).toEqual(["before undone", "pay[0] undone", "pay[1] failed"]);
    expect([result.status, undone]).toEqual(["rolled_back", [8]]);
  });

  it("refuses a list over the limit before the first write, and anything that is no list", async () => {
    const long = await app.execute(list, { items: Array(MAX_ITEMS + 1).fill(1) });
    expect([long.status, calls(long)]).toEqual(["refused", []]);
    expect(long.error.message).toMatch(/"pay".*1001 items.*limit is 1000/);
    expect((await app.execute(list, { items: "abc" })).error.message).toMatch(/gave string, not a list/);
  });

  const cents = z.number().transform((dollars) => dollars * 100);
  const charge = step("charge", { input: z.object({ amount: cents }), ...echo });
  const priced = (name, each) =>
    workflows.push(
      defineWorkflow({
        ...{ name, description: name, input: z.object({ items: z.array(z.object({ amount: cents })) }) },
        steps: [{ ...charge, each, args: ({ item }) => item }],
      }),
    );
  priced("as_given", ({ input }) => input.items);
  priced("doubled", ({ input }) => input.items.map(({ amount }) => ({ amount: amount * 3 })));

  it("converts an item's value once, and refuses one that is worked out from a converted value", async () => {
    const items = [{ amount: 1 }, { amount: 2 }];
    const { steps } = await app.execute("as_given", { items });
    expect(steps.map(({ output }) => output)).toEqual([{ amount: 100 }, { amount: 200 }]);
    expect((await app.execute("doubled", { items })).error.message).toMatch(/convert it again/);
  });
});

describe("parallel and nested steps", () => {
  const shape = workflow(
    { name: "both", parallel: [step("a"), nested("inner", [step("b"), step("c", {}, { when: () => false })])] },
    { ...nested("all", [step("d", echo)]), ...perItem },
    report,
  );
  it("give their outputs by name", async () => {
    const result = await app.execute(shape, { items: [1] });
    expect(result.steps.map(({ name }) => name)).toEqual(["a", "inner/b", "inner/c", "all[0]/d", "report"]);
    expect(result.steps.at(-1).output).toEqual({
      both: { a: { made: "a" }, inner: { b: { made: "b" } } },
      all: [{ d: { item: 1 } }],
    });
  });

  const crossing = workflow(
    { name: "both", parallel: [step("late", {}, { approval: () => true }), nested("inner", [step("early")])] },
    nested("last", [step("made"), step("broken", { run: fail })]),
  );
  it("go on beside a branch that waits for approval, and are undone latest write first", async () => {
    const waiting = await app.execute(crossing);
    expect([waiting.status, calls(waiting)]).toEqual(["awaiting_review", ["early"]]);
    const result = await decide(waiting, "approve");
    expect(calls(result)).toEqual(["early", "late", "made", "broken", "undo made", "undo late", "undo early"]);
  });

  const doubtful = workflow({
    name: "both",
    parallel: [
      step("lost", { run: hang, timeoutMs: 60, lookup: undefined }),
      step("broken", { run: () => pause(10).then(fail) }),
      step("held", {}, { approval: () => true }),
    ],
  });
  it("have a write in doubt settled before they turn back, and ask for no approval meanwhile", async () => {
    const waiting = await app.execute(doubtful);
    expect((await app.review(waiting.review.id)).kind).toBe("unknown_outcome");
    const result = await decide(waiting, "reject");
    expect(statuses(result)).toEqual(["lost failed", "broken failed", "held skipped"]);
    expect(calls(result)).toEqual(["lost", "broken"]);
  });

  const guarded = workflow(step("a"), nested("inner", [step("b")], { roles: ["finance"] }));
  it("hold the requester to a nested workflow's roles before any write", async () => {
    const result = await app.execute(guarded, {}, { principal: { id: "ann", roles: [] } });
    expect([result.error.code, calls(result)]).toEqual(["forbidden", []]);
  });

  it("are shown by planOnly", async () => {
    const { answer } = await app.execute(shape, {}, { planOnly: true });
    expect(answer).toMatch(/1\. both \(parallel\).*\n {3}1\. a .*\n {3}2\. inner \(workflow\).*\n {6}1\. b /);
  });
});

describe("consent and approval inside them", () => {
  let items = [];
  const find = step("find", { effect: "read", run: () => items });
  const pay = (tool, more) => ({
    ...step("pay", { ...echo, ...tool }, more),
    ...perItem,
    each: ({ results }) => results.find,
  });
  const asking = workflow(find, pay({ confirm: true }));
  workflows.push(
    defineWorkflow({ name: "whole", description: "Pay", input: z.object({}), confirm: true, steps: [find, pay()] }),
  );

  it("asks once for a whole list, with a line for each call", async () => {
    items = [7, 7];
    const asked = await app.execute(asking);
    expect(asked.confirmation.calls.map(({ args }) => args)).toEqual([{ item: 7 }, { item: 7 }]);
    expect(asked.confirmation.text.match(/item 7/g)).toHaveLength(2);
    expect(calls(await confirm(asked))).toEqual(["find", "find", "pay", "pay"]);
  });

  it.each([[asking], ["whole"]])(
    "asks again about an item that has joined the list since the yes: %s",
    async (name) => {
      items = [1];
      const asked = await app.execute(name);
      items = [1, 2];
      const again = await confirm(asked);
      expect(again.confirmation.calls.map(({ args }) => args)).toEqual([{ item: 2 }]);
      items = [];
      expect(statuses(await confirm(again))).toEqual(["find completed", "pay[0] completed", "pay[1] completed"]);
    },
  );

  const steps = [find, step("note"), pay()];
  workflows.push(defineWorkflow({ name: "noted", description: "Pay", input: z.object({}), confirm: true, steps }));
  it("asks about the items of a list that was empty at the yes", async () => {
    items = [];
    const asked = await app.execute("noted");
    items = [1, 2];
    expect((await confirm(asked)).confirmation.calls).toHaveLength(2);
  });

  const inner = workflow(step("a"), nested("inner", [step("b")], { confirm: () => "Really?" }));
  it("asks in a nested workflow's own words, and undoes its parent on a no", async () => {
    const asked = await app.execute(inner);
    expect(asked.confirmation.text).toBe("Really?");
    expect(calls(await confirm(asked, "no"))).toEqual(["a", "undo a"]);
  });

  const rules = [{ name: "it is no more than the item", check: ({ item }, args) => args.item <= item }];
  const review = { onReject: "skip", editable: ["item"] };
  const reviewed = workflow(find, pay({}, { approval: ({ item }) => item > 5, review, rules }), report);
  it("has each item reviewed, skipped or edited by itself", async () => {
    items = [6, 1, 9];
    const second = await decide(await app.execute(reviewed), "reject");
    await expect(decide(second, "approve", { args: { item: 10 } })).rejects.toThrow(/no more than the item/);
    const { steps } = await decide(second, "approve", { args: { item: 8 } });
    expect(steps.at(-1).output.pay).toEqual([null, { item: 1 }, { item: 8 }]);
  });
});

it("replays every run above to the same result", async () => {
  for (const { runId } of (await app.runs({ limit: 100 })).items) {
    expect((await app.replay(runId)).difference).toBeUndefined();
  }
});
