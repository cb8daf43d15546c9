import fc from "fast-check";
import { expect, it } from "vitest";
import { locateQuote } from "./locate-quote.js";

function located(quote: string, text: string): string | undefined {
  const span = locateQuote(quote, text);
  return span && text.slice(span.start, span.end);
}

it.each([
  ["the final offer", "Here is The  ﬁnal\r\n oﬀer, sir.", "The  ﬁnal\r\n oﬀer"],
  [`"it's 5-10 days"`, "She said “it’s 5 – 10 days” twice.", "“it’s 5 – 10 days”"],
  ["café opens", "😀 İ The cafe\u0301 opens.", "cafe\u0301 opens"],
  ["information", "More infor\u00admation here.", "infor\u00admation"],
  ["需要30天", "退款需要\n30 天。", "需要\n30 天"],
  ["30 days", "Not 130 days but 30 Days.", "30 Days"],
  ["It costs 30.", "It costs 30. 5 remain.", "It costs 30."],
  [
    "You get 22 days of vacation plus 9 holidays.",
    "Hi. You get **22 days** of vacation plus [9 holidays](https://example.com/a_(b)). Bye.",
    "You get **22 days** of vacation plus [9 holidays](https://example.com/a_(b)).",
  ],
  ["22 days plus holidays", "Get **22 days** plus [holidays](/h) **now**", "**22 days** plus [holidays](/h)"],
  ["Run **init** first", "Then run `init` _first_.", "run `init` _first_"],
  ["Bring: a pen a pad", "> Bring:\n> - a pen\n> - a pad", "Bring:\n> - a pen\n> - a pad"],
  ["set max_size to 5", "Now set max\\_size to 5.", "set max\\_size to 5"],
])("finds %s at the offsets of the original", (quote, text, expected) => {
  expect(located(quote, text)).toBe(expected);
});

it.each([
  ["refunds take 14 days", "Refunds take 30 days."],
  ["30 days", "It takes 130 days."],
  ["costs 30", "It costs 30,000."],
  ["costs 30.", "It costs 30.5 now."],
  ["500 units", "We sold 1,500 units."],
  ["5 mg", "Take 0.5 mg."],
  ["5 degrees", "It was -5 degrees."],
  ["102 m", "It is 10² m."],
  ["legal", "It is illegal."],
  ["you can", "No, you can’t go."],
  ["now here", "It is nowhere."],
  ["十天", "需要三十天。"],
  ["is 23", "It is 2*3."],
  ["get 2 days", "You get **22** days."],
  ["is allowed", "It is **not** allowed."],
  ["is 5 degrees", "It is **-5** degrees."],
  ["**", "Any text."],
  [" ", "Any text."],
])("does not find %s in %s", (quote, text) => {
  expect(locateQuote(quote, text)).toBeUndefined();
});

it("finds any text in itself", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), (middle) => {
      const text = `a ${middle} z`;
      expect(located(text, `x ${text} y`)).toBe(text);
    }),
    { seed: 1 },
  );
});
