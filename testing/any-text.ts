import fc from "fast-check";

const AWKWARD = [
  ". ",
  ".",
  "!",
  "。",
  "\n",
  "\n\n",
  "\r\n",
  " ",
  "\t",
  "\u00a0",
  "\u2028",
  "\ufeff",
  "-\n",
  "- ",
  "# ",
  " | ",
];
const WORDS = ["Dr.", "3.5", "The", "word ", "Name: ", "😀", "e\u0301", "ﬁ", "\ufdfa", "中文", "ไทย", "İ"];

/** Well-formed text of any Unicode, dense in what sentences are cut at, with runs longer than any limit. */
export const anyText: fc.Arbitrary<string> = fc
  .array(
    fc.tuple(
      fc.oneof(fc.constantFrom(...AWKWARD, ...WORDS), fc.string({ unit: "binary", maxLength: 6 })),
      fc.oneof({ arbitrary: fc.constant(1), weight: 12 }, { arbitrary: fc.nat(1600), weight: 1 }),
    ),
    { maxLength: 60, size: "max" },
  )
  .map((parts) => parts.map(([part, times]) => part.repeat(times)).join(""));
