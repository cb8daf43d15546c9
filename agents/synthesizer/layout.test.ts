import { expect, it } from "vitest";
import { layOut, standing } from "./layout.js";

/** A piece that begins with "✗" has failed its checks. */
function written(...texts: string[]): string {
  const pieces = texts.map((text, order) => ({ text: text.replace("✗", ""), order }));
  const passed = pieces.map(({ order }) => order).filter((order) => !texts[order]?.startsWith("✗"));
  return layOut(pieces, standing(pieces, passed));
}

it.each<[string, string[], string]>([
  ["sentences", ["A.", " B.", "\n\nC."], "A. B.\n\nC."],
  ["a list between paragraphs", ["Use:", "- A", "\n- B", "Done."], "Use:\n\n- A\n- B\n\nDone."],
  ["a sublist", ["1. Pick:", "   - A", "2. Save."], "1. Pick:\n   - A\n2. Save."],
  ["code in a step", ["1. Run:", "```\nls\n```", "2. Save."], "1. Run:\n\n```\nls\n```\n\n2. Save."],
  ["a table with no rule", ["| A | B |", "| 1 | 2 |"], "| A | B |\n| --- | --- |\n| 1 | 2 |"],
  ["a rule of its own", ["| A |", "|---|", "| 1 |"], "| A |\n|---|\n| 1 |"],
  ["a lost step", ["1. A", "✗2. B", "3. C", "Or:", "1. D", "2. E"], "1. A\n2. C\n\nOr:\n\n1. D\n2. E"],
  ["a lost first step", ["✗1. A", "2. B"], "1. B"],
  ["a lost start of a paragraph", ["A.", "✗\n\nB.", "C."], "A.\n\nC."],
  ["a lead-in to nothing", ["A.", "Use:", "✗- B", "✗- C", "D."], "A. D."],
  ["a step that leads in to nothing", ["1. Run:", "✗```\nls\n```", "2. Save."], "1. Save."],
  ["a heading over nothing", ["## A", "Use:", "✗- B", "## C", "D."], "## C\n\nD."],
  ["a header over nothing", ["A.", "| B |\n|---|", "✗| 1 |"], "A."],
  ["a header and a rule over nothing", ["A.", "| B |", "|---|", "✗| 1 |"], "A."],
  ["rows with no header", ["✗| A | B |\n|---|---|", "| 1 | 2 |", "| 3 | 4 |"], "- 1, 2\n- 3, 4"],
])("lays out %s", (_, pieces, answer) => {
  expect(written(...pieces)).toBe(answer);
});
