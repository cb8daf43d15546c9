import { expect, test, vi } from "vitest";
import { z } from "zod";
import { settingsOf } from "../../runtime/options.js";
import { caseFile } from "../../testing/case-file.js";
import { call, plan } from "../../testing/scripted-planner.js";
import { ordering, teaShop } from "../../testing/tea-shop.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { evaluate } from "./evaluate.js";
import { stubWrites } from "./stub-writes.js";

const { write, writes, model, lineUp, myOrders } = teaShop();
const input = z.object({ amount: z.number() });
const lookup = vi.fn(() => ({ made: true as const, output: {} }));
const rules = [{ name: "at most 100", check: ({ amount }) => amount <= 100, message: "That is too much." }];
const pay = write("pay", input, { confirm: true, lookup, rules });
const steps = [{ name: "pay", tool: pay, args: ({ input }) => input }];
const config = {
  tools: [myOrders],
  workflows: [defineWorkflow({ name: "pay_bill", description: "Pay a bill", input, steps })],
};

test("a conversation of cases confirms a stubbed write and meets the tool's rules, live and replayed", async () => {
  const cases = caseFile([
    { id: "asks", conversation: "c", request: "Pay my kettle bill", status: "needs_input" },
    { id: "agrees", conversation: "c", request: "yes", status: "completed", workflow: "pay_bill" },
    { id: "refused", conversation: "c", request: "Pay 500", status: "refused", expected: "That is too much" },
  ]);
  lineUp({
    reading: [{ tasks: [{ request: "Pay", to: "action" }] }, { tasks: [ordering("pay_bill", { amount: 500 })] }],
    plans: { plans: [plan(call("pay_bill", { amount: 45 }))] },
    report: { reply: "It is paid." },
  });
  const file = caseFile("");
  for (const options of [{ record: file }, { replay: file }]) {
    const report = await evaluate(cases, { ...config, model, database: "memory" }, options);
    expect(report.results.filter(({ passed }) => !passed)).toEqual([]);
    expect([report.results.length, writes]).toEqual([3, []]);
  }
});

test("the real system is never asked about a stubbed write", async () => {
  const { tools } = stubWrites(settingsOf({ tools: [pay] }));
  expect([await tools[0]?.lookup?.({ amount: 1 }, Object()), lookup.mock.calls]).toEqual([{ made: false }, []]);
});
