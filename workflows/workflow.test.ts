import { describe, expect, expectTypeOf, it } from "vitest";
import { z } from "zod";
import { defineTool } from "./tool.js";
import { defineWorkflow, mayRun, type Workflow } from "./workflow.js";

const input = z.object({ orderId: z.string() });
const lookup = defineTool({
  name: "lookup",
  description: "Find an order",
  effect: "read",
  input,
  run: async ({ orderId }) => ({ orderId, status: "delivered", total: 12 }),
});
const refund = defineTool({
  name: "refund",
  description: "Refund an order",
  effect: "write",
  roles: ["support"],
  input: input.extend({ amount: z.number().default(1) }),
  run: async ({ amount }, { idempotencyKey }) => ({ refundId: idempotencyKey, amount }),
  undo: async (given, output) => {
    expectTypeOf(given.amount).toEqualTypeOf<number>();
    expectTypeOf(output.refundId).toEqualTypeOf<string>();
  },
});
const base = { name: "refund_order", description: "Refund an order", examples: ["refund order 7"], input };
const step = { name: "pay", tool: refund, args: () => ({ orderId: "7" }) };

function withSteps(...steps: unknown[]): Workflow {
  return defineWorkflow({ ...base, steps: steps as (typeof step)[] });
}

describe("defineWorkflow", () => {
  it("types each step's functions from the input, its tool and the steps before it", () => {
    const workflow = defineWorkflow({
      ...base,
      steps: [
        { name: "lookup", tool: lookup, args: ({ input }) => input },
        { name: "again", tool: lookup, when: ({ results }) => results.lookup.total > 5, args: ({ input }) => input },
        {
          name: "refund",
          tool: refund,
          args: ({ input, results }) => {
            expectTypeOf<keyof typeof results>().toEqualTypeOf<"lookup" | "again">();
            expectTypeOf(results.again?.total).toEqualTypeOf<number | undefined>();
            return { orderId: input.orderId, amount: results.lookup.total };
          },
          require: [{ name: "order is delivered", check: ({ results }) => results.lookup.status === "delivered" }],
          approval: ({ input }) => input.orderId === "7",
          review: { priority: "high" },
          verify: (output, { results }) => output.amount === results.lookup.total,
        },
      ],
      answer: ({ results }) => results.refund.refundId,
    });
    expect(workflow.writes).toBe(true);
    expect(withSteps({ ...step, tool: lookup }).writes).toBe(false);
  });

  it("accepts steps that are built in a loop", () => {
    const workflow = defineWorkflow({
      ...base,
      steps: ["a", "b"].map((name) => ({ name, tool: refund, args: ({ input }) => input })),
    });
    expect(workflow.steps.map(({ name }) => name)).toEqual(["a", "b"]);
  });

  it.each([
    ["a missing tool", [{ ...step, tool: undefined }], /step "pay" of workflow "refund_order": tool: must be a tool/],
    ["a tool given by name", [{ ...step, tool: "refund" }], /step "pay".*defineTool/],
    ["arguments that are no function", [{ ...step, args: {} }], /step "pay".*args: must be a function/],
    ["a misspelt safeguard", [{ ...step, aproval: () => true }], /step "pay".*aproval/],
    ["a check with no name", [{ ...step, require: [() => true] }], /step "pay".*require\.0/],
    ["a name used twice", [step, step], /step "pay".*earlier step/],
    ["a step with no name", [step, { ...step, name: "" }], /step 2 of/],
    ["no steps", [], /at least one step/],
  ])("refuses %s, and says where", (_, steps, message) => {
    expect(() => withSteps(...steps)).toThrow(
      expect.objectContaining({ code: "invalid_definition", message: expect.stringMatching(message) }),
    );
  });

  it("is closed to a principal who could not finish it", () => {
    expect(mayRun({ id: "ann", roles: [] }, withSteps(step))).toBe(false);
    expect(mayRun({ id: "ann", roles: ["support"] }, withSteps(step))).toBe(true);
    expect(mayRun({ id: "ann", roles: [] }, withSteps({ ...step, when: () => false }))).toBe(true);
  });
});

describe("defineTool", () => {
  it.each([
    [{ effect: "delete" }, /tool "refund": effect/],
    [{ role: ["support"] }, /role/],
    [{ input: { orderId: "string" } }, /input: must be a Zod 4 schema/],
    [{ input: z.object({ at: z.date() }) }, /input: must describe JSON/],
    [{ effect: "read" }, /nothing to undo/],
    [{ retries: 2 }, /only if it is idempotent/],
    [{ timeoutMs: 0 }, /timeoutMs/],
  ])("refuses a wrong definition (%#)", (change, message) => {
    expect(() => defineTool({ ...refund, ...(change as object) })).toThrow(message);
  });
});
