import { expect, it } from "vitest";
import { refusalOf } from "./calculations.js";
import { strayNumber } from "./layout.js";

const known = ["Courses are paid up to $1,200 a year. Returns are taken for 30 days."];
const today = new Date("2026-06-10T12:00:00Z");

it.each([
  ["1200 / 4", true],
  ["2026-06-09 + 30 days", true],
  ["1200 + 4", false],
  ["1200 / 9", false],
  ["2026-05-01 + 30 days", false],
])("allows %s: %s", (expression, isAllowed) => {
  expect(refusalOf(expression, known, today) === undefined).toBe(isAllowed);
});

it("takes a step's number for a figure when no step comes before it", () => {
  const pieces = ["1. Open it.", "2. Close it.", "45. That is how many days you have."].map((text, order) => ({
    text,
    order,
  }));
  expect(pieces.flatMap((piece) => strayNumber(piece, pieces))).toEqual(["45"]);
});
