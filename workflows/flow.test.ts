import { expect, it } from "vitest";
import { z } from "zod";
import { workbench } from "../testing/workbench.js";
import { defineWorkflow } from "./workflow.js";

const { step, nested } = workbench();
const define = (steps, more = {}) =>
  defineWorkflow({ name: "outer", description: "A", input: z.object({}), steps, ...more });
const deep = (levels) => (levels === 0 ? step("a") : nested("inner", [deep(levels - 1)]));
const nap = { name: "nap", sleep: 1 };

it.each([
  [
    "a workflow within itself",
    () => [nested("inner", [{ ...nested("again", [nap]), workflow: define([nap]) }])],
    /cycle: outer > nested_\d+ > outer/,
  ],
  ["a workflow that is not defined yet", () => [{ name: "inner", workflow: undefined, args() {} }], /cycle/],
  ["nine levels", () => [deep(9)], /limit of 8/],
  ["a sleep in the past", () => [{ ...nap, sleep: -1 }], /"nap".*past/],
  ["two kinds in one", () => [{ ...step("a"), sleep: 1 }], /"a".*tool/],
  ["a safeguard that the kind lacks", () => [{ ...nested("inner", [nap]), approval: () => true }], /approval/],
  ["twin branches", () => [{ name: "both", parallel: [nap, nap] }], /"nap" of step "both".*earlier step/],
  ["calls without the waits between them", () => [...define([step("a"), nap]).steps], /would be lost/],
])("refuses %s", (_, steps, message) => {
  expect(() => define(steps())).toThrow(message);
});

it("lists every call in `steps`, and keeps its flow when it is spread", () => {
  const workflow = define([nap, deep(8)]);
  expect(workflow.steps.map(({ name }) => name)).toEqual([`${"inner/".repeat(8)}a`]);
  expect(defineWorkflow({ ...workflow, name: "copy" }).fingerprint).toBe(workflow.fingerprint);
});

it("keeps its fingerprint when a wait's length changes, and not when its topic does", () => {
  const waiting = (topic, timeoutMs) =>
    define([{ name: "parcel", waitFor: { topic, key: () => 1, timeoutMs } }]).fingerprint;
  expect(waiting("a", 1)).toBe(waiting("a", 2));
  expect(waiting("a", 1)).not.toBe(waiting("b", 1));
});
