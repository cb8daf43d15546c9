import { expect, it } from "vitest";
import { NO_CERTAINTY } from "./certainty.js";
import { spanOf, withMarks, withoutCitationMarks } from "./citation-marks.js";

function mark(answer: string, cited: Record<string, string[]>): string {
  const claims = Object.entries(cited).map(([text, ids]) => ({
    text,
    certainty: NO_CERTAINTY,
    citations: ids.map((documentId) => ({ documentId, version: 1, quote: "", start: 0, end: 1 })),
  }));
  return withMarks({ answer, claims }, spanOf).text;
}

it.each<[string, Record<string, string[]>, string]>([
  ["Hi. No. It takes two.", { "No.": ["a", "b"], "It takes two.": ["b"] }, "Hi. No. [1][2] It takes two. [2]"],
  ["Besides Desk:\n\n- Desk\n- Wiki", { Desk: ["a"], Wiki: ["b"] }, "Besides Desk:\n\n- Desk [1]\n- Wiki [2]"],
  ["| A |\n|---|\n| 1 |", { "| 1 |": ["a"] }, "| A |\n|---|\n| 1 [1] |"],
  ["```\nls\n```", { "```\nls\n```": ["a"] }, "```\nls\n```\n[1]"],
  ["Done.", { "refund returned 1": ["a"] }, "Done."],
])("marks %j, and takes the marks off again", (answer, cited, marked) => {
  expect(mark(answer, cited)).toBe(marked);
  expect(withoutCitationMarks(marked)).toBe(answer);
});
