import fc from "fast-check";
import { expect, it } from "vitest";
import { anyText } from "../testing/any-text.js";
import { MAX_SENTENCE, sentences } from "./sentences.js";

// "¦" marks where a sentence must end.
it.each([
  ["titles and initials", "Dr. J. K. Rao met Mrs. Lee of St. Ives.¦ They talked."],
  ["decimals, versions and addresses", "It costs $3.50 in v2.1.¦ See example.com/a.b for more."],
  ["abbreviations that go on", "Use a tool, e.g. Excel, as in Fig. 3 and No. 7.¦ Acme Inc. (Leeds) agreed."],
  ["abbreviations that end", "It is sold in the U.S.¦ The U.S. Senate met at 9 a.m.¦ Nobody came from Acme Inc.¦ Why?"],
  ["quotes and brackets", 'She said "Stop."¦ He asked "why?" and left.¦ (It rained.)¦ It ended.[2]¦ Fine!'],
  ["names in lower case", "The gene was lost.¦ p53 rose.¦ mRNA fell."],
  ["German ordinals", "Am 3. Oktober gilt z. B. Regel 4.¦ Im 19. Jahrhundert nicht."],
  ["Chinese and Japanese", "你好。¦他说：「走吧！」¦はい？¦終わり"],
  ["list items", "Bring:¦\n- a pen¦\n- some ink¦\n1. Sign it.¦ Date it.¦\n2) post it"],
  ["headings", "# 1. Scope. Terms¦\nreturns are free.¦\n\nShipping¦\nIt is quick."],
  ["table rows", "| a. B | c |¦\n| d | e |¦\nitem: mop; price: 3¦\nitem: pail; price: 4"],
  ["wrapped prose", "Goods may be returned\r\nwithin a month to the\r\nLeeds depot.¦ Ask\nfirst.¦\n\nthen wait"],
  [
    "a long line wrapped before a name",
    "Every request for leave of more than a week must reach Imke\nTavares by noon.",
  ],
  ["a word broken at the line's end", "Fares are reim-\nbursed."],
])("knows %s", (_, marked) => {
  const text = marked.replaceAll("¦", "");
  expect(sentences(text).map(({ start, end }) => text.slice(start, end))).toEqual(
    marked.split("¦").map((part) => part.trim()),
  );
});

it("covers any text but its white space, in order, within bounds, and never inside a character", () => {
  fc.assert(
    fc.property(anyText, (text) => {
      let covered = 0;
      for (const { start, end } of sentences(text)) {
        const sentence = text.slice(start, end);
        expect(start >= covered && end > start && end - start <= MAX_SENTENCE).toBe(true);
        expect(text.slice(covered, start).trim()).toBe("");
        expect(sentence === sentence.trim() && sentence.isWellFormed()).toBe(true);
        covered = end;
      }
      expect(text.slice(covered).trim()).toBe("");
    }),
    { seed: 1, numRuns: 300 },
  );
});

// Quadratic work on any of these would outlast the test's time limit by hours.
it.each(["word ", "A. ", ".", " ", "\n", "a\n", "\t", "x\t", "。", "😀", "1.", "\r"])(
  "gets through a megabyte of %j",
  (unit) => {
    const text = `a${unit.repeat(2 ** 20 / unit.length)}z`;
    expect(sentences(text).at(-1)?.end).toBe(text.length);
  },
);
