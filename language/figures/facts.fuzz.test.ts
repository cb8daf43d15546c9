import fc from "fast-check";
import { expect, it } from "vitest";
import { FUZZ, soupOf } from "../../testing/fuzzing.js";
import { facts } from "./facts.js";

const words = "May|4th|2012|twenty|one|half|hundred|million|days|per|over|to|and|of|Mai|zwei|1,000|3.5".split("|");
const soup = soupOf(...words.map((word) => `${word} `), ..."0139.,-/:%$€ k年月日三十万½٣İ", "1990s", "9".repeat(400));

it("finds in any text only facts that are verbatim, in order, apart and possible", () => {
  fc.assert(
    fc.property(soup, fc.constantFrom("english", "german", undefined), (text, language) => {
      let covered = 0;
      for (const fact of facts(text, language)) {
        expect(text.slice(fact.start, fact.end)).toBe(fact.text);
        expect(fact.start >= covered && fact.end > fact.start).toBe(true);
        if (fact.kind === "quantity") expect(fact.value).not.toBeNaN();
        else expect((fact.month ?? 1) <= 12 && (fact.day ?? 1) <= 31).toBe(true);
        covered = fact.end;
      }
    }),
    { ...FUZZ, numRuns: 1500 },
  );
});

it("reads back any amount, and any date, as a locale writes it", () => {
  const day = fc.date({ min: new Date("1900-01-01"), max: new Date("2099-12-31"), noInvalidDate: true });
  const locale = fc.constantFrom(["en-US", "english"], ["en-GB", "english"], ["de-DE", "german"]);
  fc.assert(
    fc.property(fc.nat(), day, locale, (cents, date, [tag, language]) => {
      const amount = (cents / 100).toLocaleString(tag, { style: "currency", currency: "EUR" });
      expect(facts(amount, language)).toMatchObject([{ value: cents / 100, unit: { dimension: "money" } }]);
      expect(facts(date.toLocaleDateString(tag, { dateStyle: "long", timeZone: "UTC" }), language)).toMatchObject([
        { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() },
      ]);
    }),
    { ...FUZZ, numRuns: 200 },
  );
});
