import { expect, it } from "vitest";
import { z } from "zod";
import { hasFingerprint } from "./identity.js";
import { defineTool } from "./tool.js";
import { defineWorkflow } from "./workflow.js";

// Made from text, so that the compiler of the tests has no say in their source.
const [args, check] = ["return c.input", "return true"].map((body) => new Function("c", body)) as [never, never];
let ticks = 0;
const fields = { order: z.number(), size: z.enum(["s", "m"]), note: z.string().default("none") };
const input = z.object(fields);
const tool = defineTool({ name: "pay", description: "Pay", effect: "write", input, run() {} });
const step = { name: "pay", tool, args, rules: [{ name: "it is small", check }], approval: check };
const define = (change = {}) =>
  defineWorkflow({ name: "pay", description: "Pay", roles: ["b", "a"], input, steps: [step], ...change });
const withStep = (change: object) => ({ steps: [{ ...step, ...change }] });
const withFields = (change: object) => {
  const input = z.object({ ...fields, ...change });
  return { input, ...withStep({ tool: { ...tool, input } }) };
};

it.each([
  ["its description", { description: "Settle", examples: ["pay 7"] }],
  ["the source of a function", withStep({ args: ({ input }: { input: unknown }) => input, approval: () => true })],
  ["a field's description", withFields({ order: z.number().describe("Its number").meta({ id: "n", unit: "none" }) })],
  ["a default that is a function", withFields({ note: z.string().default(() => String(ticks++)) })],
  ["the order of fields", { input: z.object({ size: z.enum(["m", "s"]), note: fields.note, order: fields.order }) }],
  ["the order of roles", { roles: ["a", "b"] }],
])("keeps a workflow's identity through a change of %s", (_, change) => {
  expect(define(change).fingerprint).toBe(define().fingerprint);
});

it.each([
  ["its version", { version: 2 }],
  ["its roles", { roles: ["a"] }],
  ["a field's type", withFields({ order: z.string() })],
  ["a field's bounds", withFields({ order: z.number().max(5) })],
  ["a field that is named like an annotation", withFields({ description: z.string().optional() })],
  ["its steps", { steps: [step, { ...step, name: "again" }] }],
  ["a step's tool", withStep({ tool: { ...tool, name: "charge" } })],
  ["whether a tool may be repeated", withStep({ tool: { ...tool, idempotent: true } })],
  ["a step's rules", withStep({ rules: [] })],
  ["whether a step asks for approval", withStep({ approval: undefined })],
])("gives a workflow another identity with a change of %s", (_, change) => {
  expect(define(change).fingerprint).not.toBe(define().fingerprint);
});

it("knows the fingerprint that the first release gave the same definition", () => {
  const released = "303dc30e8c4cadece225726481768f61a7d87115016fabcae0f508d4021f313b";
  const changes = [{}, { version: 2 }, withStep({ rules: [] })];
  expect(changes.map((change) => hasFingerprint(define(change), released))).toEqual([true, false, false]);
});

it.each([1.5, -1, "", {}])("refuses the version %j", (version) => {
  expect(() => define({ version })).toThrow("version: ");
});
