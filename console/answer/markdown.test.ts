import { expect, test } from "vitest";
import { type Block, type Piece, readMarkdown } from "./markdown.js";

const piecesIn = (value: unknown): Piece[] =>
  typeof value !== "object" || value === null
    ? []
    : "marks" in value
      ? [value as Piece]
      : Object.values(value).flatMap(piecesIn);
const textOf = (blocks: Block[]) =>
  piecesIn(blocks)
    .map(({ text }) => text)
    .join("");

test.each([
  "2*3*4 is 24, and so is (1+1)*3*4",
  "From ~5~ to ~10 days, in order_status_v2",
  "<b>bold</b> &amp; &#60; <!-- hidden --> <https://a.example> https://b.example",
  "![a](https://a.example/a.png) [b](javascript:alert(1))",
  "[note]: https://a.example",
  "| a |\n|---|\n| 1 | lost |",
])("leaves %j as it was typed", (source) => {
  expect(textOf(readMarkdown(source))).toBe(source);
});

test("knows where each piece stands, through markers, indents and cells", () => {
  const source = "1. 1 pot\n   of **tea**\n   - tea\n\n> tea `1`\n\n| - | a\\|b |\n|---|---|\n| - | tea |";
  const pieces = piecesIn(readMarkdown(source)).filter(({ text }) => text.trim());
  const marked = pieces.reduceRight((text, { start }) => `${text.slice(0, start)}^${text.slice(start)}`, source);
  expect(marked).toBe(
    "1. ^1 pot\n   ^of **^tea**\n   - ^tea\n\n> ^tea `^1`\n\n| ^- | ^a\\^|^b |\n|---|---|\n| ^- | ^tea |",
  );
});

test("keeps the numbers of a list", () => {
  expect(readMarkdown("2. Rinse\n5. Dry")).toMatchObject([{ items: [{ number: 2 }, { number: 5 }] }]);
});
