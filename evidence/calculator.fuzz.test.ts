import fc from "fast-check";
import { expect, it } from "vitest";
import { FUZZ, soupOf } from "../testing/fuzzing.js";
import { arithmeticIn, calculate } from "./calculator.js";

it("gives any text an equation or a deliberate refusal", () => {
  const soup = soupOf(..."0129.,()+-*/^% ", "1,000", "999", " of ", " x ", "$", " squared");
  fc.assert(
    fc.property(soup, (text) => {
      let equation: string;
      try {
        equation = calculate(arithmeticIn(text) ?? text);
      } catch (error) {
        return void expect(error).toMatchObject({ name: "FourfoldError", code: "invalid_input" });
      }
      expect(equation).toMatch(/ = (?:-?\d+\/\d+ ≈ )?-?\d+(?:\.\d+)?$/);
    }),
    { ...FUZZ, numRuns: 3000 },
  );
});

it("agrees with whole-number arithmetic on any expression, written with only the brackets that it needs", () => {
  const joined = <T>(part: fc.Arbitrary<T>) => fc.array(part, { minLength: 1, maxLength: 3 });
  const number = fc.bigInt(-99n, 10n ** 9n).map((value) => ({ text: String(value), value }));
  const sumOf = (factor: typeof number) =>
    joined(fc.tuple(fc.constantFrom(1n, -1n), joined(factor))).map((terms) => ({
      text: terms.map(([sign, all]) => `${sign > 0 ? "+" : "-"} ${all.map(({ text }) => text).join(" * ")}`).join(" "),
      value: terms.reduce((sum, [sign, all]) => sum + all.reduce((product, { value }) => product * value, sign), 0n),
    }));
  const bracketed = sumOf(number).map(({ text, value }) => ({ text: `(${text})`, value }));
  const expression = sumOf(fc.oneof(number, bracketed)).filter(({ text }) => text.length <= 500);
  fc.assert(
    fc.property(expression, ({ text, value }) => void expect(calculate(text)).toBe(`${text} = ${value}`)),
    FUZZ,
  );
});
