import { expect, it } from "vitest";
import { z } from "zod";
import { misfit, typed } from "./output.js";
import type { Fill } from "./state.js";

const plan = z.object({ name: z.string(), price: z.number() });
const jsonOf = (schema: z.ZodType) => z.toJSONSchema(schema, { io: "input", reused: "ref" });
const fillsOf = (values: Record<string, Fill["value"]>): Fill[] =>
  Object.entries(values).map(([path, value]) => ({ path, value }));

it("closes the hole of an item that lacks a field, and says where each value went", () => {
  const fills = fillsOf({ "plans[0].name": "Free", "/plans/1/name": "Pro", "plans.1.price": 12 });
  const { output, paths } = typed(fills, jsonOf(z.object({ plans: z.array(plan), best: plan.optional() })));
  expect(output).toEqual({ plans: [{ name: "Pro", price: 12 }] });
  expect([...paths.values()]).toEqual(["plans.0.name", "plans.0.price"]);
});

it.each<[string, z.ZodType, Record<string, Fill["value"]>, unknown]>([
  ["a list", z.array(z.string()), { 10: "b", 2: "a" }, ["a", "b"]],
  ["a record", z.record(z.string(), z.number()), { Pro: 12 }, { Pro: 12 }],
  [
    "a union",
    z.object({ it: z.union([plan, z.object({ no: z.boolean() })]) }),
    { "it.no": false },
    { it: { no: false } },
  ],
  ["a list with no evidence", z.object({ a: z.int(), b: z.array(plan) }), { a: 0 }, { a: 0, b: [] }],
  [
    "half of a nullable object",
    z.object({ a: z.int(), b: plan.nullable() }),
    { a: 1, "b.name": "x" },
    { a: 1, b: null },
  ],
  ["nothing at all", z.object({ a: z.int().optional() }), {}, undefined],
  ["a field that has a default", z.object({ a: z.int(), b: z.int().default(5) }), { a: 1 }, { a: 1 }],
])("builds %s", (_, schema, values, output) => {
  expect(typed(fillsOf(values), jsonOf(schema)).output).toEqual(output);
});

it("leaves empty a field on which two claims differ", () => {
  const fills = [...fillsOf({ a: 1, b: 2 }), ...fillsOf({ b: 3 })];
  expect(typed(fills, jsonOf(z.object({ a: z.int(), b: z.int().optional() }))).output).toEqual({ a: 1 });
});

it.each([
  [{ "plans.0.price": "12" }, /does not fit/],
  [{ "plans.first.price": 12 }, /no field/],
  [{ plans: "Pro" }, /does not fit/],
  [{ "__proto__.admin": true }, /no field/],
])("says why %j cannot stand", (values, reason) => {
  expect(misfit(fillsOf(values), jsonOf(z.object({ plans: z.array(plan), best: plan })))).toMatch(reason);
});

it("follows the definitions of a draft-07 schema", () => {
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    type: "object",
    properties: { best: { $ref: "#/definitions/plan" } },
    definitions: { plan: { type: "object", properties: { price: { type: ["number", "null"] } } } },
  };
  expect(misfit(fillsOf({ "best.price": "free" }), schema)).toMatch(/does not fit/);
  expect(typed(fillsOf({ "best.price": 12 }), schema).output).toEqual({ best: { price: 12 } });
});
