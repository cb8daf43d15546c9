import { expect, it } from "vitest";
import { arithmeticIn, calculate } from "./calculator.js";

it.each([
  ["What is 0.1 + 0.2?", "0.3"],
  ["calculate 2 + 3 * 4", "14"],
  ["(2 + 3) x 4 =", "20"],
  ["What's 15% of $1,200?", "180"],
  ["80 + 15%", "92"],
  ["10 minus 4 minus 3", "3"],
  ["-2^2", "-4"],
  ["2 ** -2", "0.25"],
  ["2^3^2", "512"],
  ["9007199254740993 times 3", "27021597764222979"],
  ["1 divided by 3 * 3", "1"],
  ["2 / 3", "2/3 ≈ 0.6666666667"],
  ["1 - 1.05", "-0.05"],
])("works out %s exactly", (request, result) => {
  expect(calculate(arithmeticIn(request)!).split(" = ")[1]).toBe(result);
});

it.each(["What is 1042?", "2024-01-15", "555-0134", "What is 3/4/2020?", "Is 2 + 2 tea?", "What is the 30-day rule?"])(
  "does not take %s for arithmetic",
  (request) => expect(arithmeticIn(request)).toBeUndefined(),
);

it.each([
  ["1 / 0", /divides by zero/],
  ["0 ^ -1", /divides by zero/],
  ["9^9^9", /too large/],
  ["2 ^ 0.5", /whole number/],
  ["(1 + 2", /not closed/],
  ["1 +", /missing/],
  ["1,5 + 2", /out of place/],
  ["process.exit(1)", /out of place/],
  ["(".repeat(9000), /over 500/],
])("says why it cannot calculate case %#", (expression, reason) => {
  expect(() => calculate(expression)).toThrow(reason);
});
