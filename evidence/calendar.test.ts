import { expect, it } from "vitest";
import { calculate } from "./calculator.js";

it.each([
  ["2024-03-03 + 4 years", "2028-03-03 (Friday, March 3, 2028)"],
  ["2024-01-31 + 1 month", "2024-02-29 ("],
  ["2024-02-29 + 1 year", "2025-02-28 ("],
  ["2025-03-31 - 1 month + 2 weeks", "2025-03-14 ("],
  ["2025-05-09 + 6 business days", "2025-05-19 ("],
  ["2025-05-10 - 2024-03-03", "433 days = 61 weeks 6 days = 14 months 7 days = 1 year 2 months 7 days"],
  ["2024-03-02 - 2024-03-03", "minus 1 day"],
])("works out %s", (expression, result) => {
  expect(calculate(expression)).toContain(`${expression} = ${result}`);
});

it.each([
  ["2025-02-30 + 1 day", /is no date/],
  ["2025-02-03 * 2", /write "2024-03-03 \+ 4 years"/],
  ["3 + 2025-02-03", /write "/],
  ["2025-02-03 + 99999 years", /out of range/],
])("refuses %s", (expression, reason) => {
  expect(() => calculate(expression)).toThrow(reason);
});
