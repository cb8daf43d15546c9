import fc from "fast-check";
import { expect, test } from "vitest";
import { cleanText } from "../../core/json.js";
import { parsed } from "../../testing/files.js";
import { outline } from "./markdown.js";
import { parseFile } from "./parse-file.js";
import { pdfBlocks } from "./pdf-blocks.js";

const RUNS = { seed: 20261220, numRuns: 300 };
const SHARED = ["\n", "\r\n", "\n\n", " ", "word", "12", "é", "語", "😀", "\0"];

function soup(pieces: string): fc.Arbitrary<string> {
  return fc
    .array(fc.constantFrom(...SHARED, ...pieces.split("¦")), { maxLength: 60, size: "max" })
    .map((all) => all.join(""));
}

const markdown = soup("# ¦## ¦|¦|---|---|\n¦```¦---\n¦===¦\\¦title: ¦a | b\n");

test.each<[string, fc.Arbitrary<string | Uint8Array>]>([
  ["a.md", markdown],
  ["a.csv", soup(',¦,¦;¦\t¦"¦sep=¦kg¦a,b\n')],
  ["a.html", soup("<table>¦</table>¦<tr>¦<td>¦<th colspan=3>¦<td rowspan=9>¦<h1>¦</h1>¦<nav>¦<li>¦<pre>¦<br>¦&#0;")],
  ["a.json", fc.json()],
  ["a.txt", fc.uint8Array({ maxLength: 200 })],
])("any %s gives clean text with ordered sections, or a deliberate refusal", async (name, contents) => {
  await fc.assert(
    fc.asyncProperty(contents, async (content) => {
      const { documents } = await parseFile({ name, bytes: Buffer.from(content) }).catch((error: Error) => {
        expect(error.message).toMatch(/is empty|holds no text|holds binary data|never closed/);
        return { documents: [] };
      });
      for (const { text, sections } of documents) {
        expect(text).toBe(cleanText(text));
        sections.forEach(({ start, end, kind }, index) => {
          expect(start).toBeGreaterThanOrEqual(sections[index - 1]?.end ?? 0);
          expect(end).toBeGreaterThan(start);
          expect(end).toBeLessThanOrEqual(text.length);
          if (kind === "row") expect(text.slice(start, end)).not.toContain("\n");
        });
      }
    }),
    RUNS,
  );
});

test("an outline's sections begin at the headings of the unchanged text", async () => {
  await fc.assert(
    fc.asyncProperty(markdown, async (text) =>
      (await outline(text)).sections.every(({ start, end }) => /^ *#|\n *[=-]{2}/.test(text.slice(start, end))),
    ),
    RUNS,
  );
});

test("no value of a table is lost, wherever its gaps are", async () => {
  const kinds = fc.array(fc.array(fc.constantFrom("", "word", "9"), { maxLength: 5 }), { maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(kinds, fc.constantFrom(",", ";", "\t"), async (rows, delimiter) => {
      const grid = rows.map((row, y) => row.map((kind, x) => kind && `${kind}${y}${x}`));
      fc.pre(grid.flat().some(Boolean));
      const lines = grid.map((row) => row.join(delimiter));
      const { text } = await parsed("a.csv", lines.join("\n"));
      for (const value of grid.flat()) expect(text).toContain(value);
    }),
    RUNS,
  );
});

test("every value under a full header keeps its column's name", async () => {
  const names = ["Item", "Price", "Note"];
  const value = fc.oneof(fc.constant(""), fc.stringMatching(/^[a-z]{5}[a-z0-9,;"|]{0,6}$/), fc.nat().map(String));
  const rows = fc.array(fc.tuple(value, value, value), { minLength: 1, maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(rows, fc.constantFrom(",", ";", "\t"), async (body, delimiter) => {
      const filled = body.filter((row) => row.some(Boolean));
      fc.pre(filled.length > 0);
      const quote = (text: string) => (/[,;"|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const { located } = await parsed(
        "a.csv",
        [names, ...filled].map((row) => row.map(quote).join(delimiter)).join("\n"),
      );
      expect(located.map(([, line]) => line)).toEqual(
        filled.map((row) => row.flatMap((text, x) => (text ? [`${names[x]}: ${text}`] : [])).join("; ")),
      );
    }),
    RUNS,
  );
});

test("laying out a PDF's page loses no word", () => {
  const place = fc.record({
    x: fc.constantFrom(50, 60, 320),
    y: fc.constantFrom(100, 103, 112, 124, 136),
    width: fc.constantFrom(20, 200, 500),
  });
  fc.assert(
    fc.property(fc.array(place, { maxLength: 30, size: "max" }), (places) => {
      const runs = places.map((each, index) => ({ ...each, size: 10, text: `w${index};` }));
      const words = pdfBlocks([{ runs, height: 792 }]).flatMap(({ text }) => text.match(/w\d+;/g) ?? []);
      expect([...new Set(words)].sort()).toEqual(runs.map(({ text }) => text).sort());
    }),
    RUNS,
  );
});
