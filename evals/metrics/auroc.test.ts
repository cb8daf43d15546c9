import fc from "fast-check";
import { expect, test } from "vitest";
import { auroc } from "./auroc.js";

test("equals the share of rightly ordered pairs, a tie counting half", () => {
  const rows = fc.array(fc.tuple(fc.integer({ min: -3, max: 12 }), fc.boolean()));
  fc.assert(
    fc.property(rows, (cases) => {
      const pairs = cases.flatMap(([a, positive]) =>
        cases.flatMap(([b, other]) => (positive && !other ? [(Math.sign(a - b) + 1) / 2] : [])),
      );
      fc.pre(pairs.length > 0);
      const measured = auroc(
        cases.map(([score]) => score),
        cases.map(([, label]) => label),
      );
      expect(measured).toBeCloseTo(pairs.reduce((sum, pair) => sum + pair) / pairs.length);
    }),
    { seed: 1 },
  );
});

test("is one half when there is nothing to tell apart", () => {
  expect(auroc([], [])).toBe(0.5);
  expect(auroc([0.1, 0.9], [true, true])).toBe(0.5);
});

test("refuses scores that have no order or no label", () => {
  expect(() => auroc([Number.NaN], [true])).toThrow(RangeError);
  expect(() => auroc([1, 2], [true])).toThrow(RangeError);
});
