import { expect, it } from "vitest";
import { negations } from "../negation.js";
import { facts } from "./facts.js";

it.each([
  ["1,234.5", 1234.5],
  ["1.234,5", 1234.5],
  ["1,00,000", 100_000],
  ["0.125", 0.125],
  ["1 1/2", 1.5],
  ["３０", 30],
  ["2.5bn", 2.5e9],
  ["5M", 5e6],
  ["5m", 5],
  ["Twenty-Five", 25],
  ["half a million", 500_000],
  ["two thousand three hundred and five", 2305],
  ["一万二千", 12_000],
  ["1.5亿", 1.5e8],
])("reads %s", (text, value) => {
  expect(facts(text)).toMatchObject([{ kind: "quantity", value, text }]);
});

it("gives both ends of a range its scale and unit", () => {
  const end = { unit: { name: "EUR" }, per: "year" };
  expect(facts("It costs 5 to 10 million euros a year.")).toMatchObject([
    { ...end, value: 5e6, range: "low" },
    { ...end, value: 1e7, range: "high" },
  ]);
});

it.each(["May 14, 2012", "14th of May 2012", "14. Mai 2012", "2012-05-14", "14/05/2012", "2012年5月14日"])(
  "reads the date %s",
  (text) => {
    expect(facts(`(${text})`)).toMatchObject([{ kind: "date", year: 2012, month: 5, day: 14, text, start: 1 }]);
  },
);

it("tells a year from an amount, and a month from a verb", () => {
  expect(facts("In 1999 up to 20 may pay $1999.").map(({ kind }) => kind)).toEqual(["date", "quantity", "quantity"]);
});

it("finds negation, but not its look-alikes", () => {
  const text = "No. 5 is not only new, it doesn’t leak, whether or not it rains.";
  expect(negations(text, "english").map(({ start, end }) => text.slice(start, end))).toEqual(["doesn’t"]);
});
