import { expect, test } from "vitest";
import type { Result } from "../../core/result.js";
import { grade } from "./grade.js";

const passes = (expected: string, answer: string, status = "completed") =>
  grade({ answers: [expected] }, { status, answer, claims: [], steps: [], route: {} } as unknown as Result)[0]!.passed;

test.each([
  ["30 days", "Items may be returned within thirty days.", true],
  ["$18", "It costs 18.00 dollars.", true],
  ["3.50", "The rate is 3.50 a unit.", true],
  ["北京", "首都是北京。", true],
  ["Refunds are paid within 5 business days.", "Refunds are paid to your card within 5 business days.", true],
  ["Refunds are paid within 5 business days.", "Refunds are paid within 9 business days.", false],
  ["30 days", "Within 130 days.", false],
  ["18", "It is 18.5.", false],
  ["no", "Nothing is known.", false],
])("expecting %j of %j gives %s", (expected, answer, passed) => {
  expect(passes(expected, answer)).toBe(passed);
});

test("does not take an abstention that echoes the words for an answer", () => {
  expect(passes("Portland", "Nothing was found about Portland.", "abstained")).toBe(false);
});

test("fails every label of a case that could not be run", () => {
  expect(grade({ workflow: null, answers: ["x"] }).map(({ passed }) => passed)).toEqual([false, false]);
});
