import fc from "fast-check";
import { expect, it } from "vitest";
import { cleanText } from "../../core/json.js";
import { anyText } from "../../testing/any-text.js";
import { emptyCorpus, readDocument } from "../../testing/corpus.js";
import { testDatabase } from "../../testing/database.js";
import type { Section } from "../document.js";
import { analyse } from "./analyse.js";
import { MAX_PASSAGE, passagesOf } from "./passages.js";

const anyDocument = fc.array(fc.tuple(anyText, fc.boolean()), { maxLength: 4 }).map((parts) => {
  let text = "";
  const sections: Section[] = [];
  for (const [part, isSection] of parts) {
    if (isSection) sections.push({ start: text.length, end: text.length + part.length, location: "x", kind: "page" });
    text += cleanText(part);
  }
  return readDocument("any", text, { sections, title: "needle" });
});

function textsOf(text: string): string[] {
  return [...passagesOf({ text, sections: [] })].map(({ start, end }) => text.slice(start, end));
}

it("keeps a paragraph whole, joins short ones, and cuts a long one between sentences", () => {
  const paragraph = "This sentence is here to fill the page. ".repeat(40).trim();
  expect(textsOf(`${paragraph}\n\n${paragraph}`)).toEqual([paragraph, paragraph]);
  expect(textsOf("One.\n\nTwo.")).toEqual(["One.\n\nTwo."]);
  const pieces = textsOf(`${paragraph} `.repeat(5));
  expect(pieces.length).toBeGreaterThan(2);
  for (const piece of pieces) expect(piece).toMatch(/^This .*page\.$/);
});

it("covers any document in order, within bounds, and never across the edge of a section", () => {
  fc.assert(
    fc.property(anyDocument, ({ text, sections }) => {
      const edges = sections.flatMap(({ start, end }) => [start, end]);
      let covered = 0;
      for (const { start, end, section } of passagesOf({ text, sections })) {
        expect(start >= covered && end > start && end - start <= MAX_PASSAGE).toBe(true);
        expect(text.slice(covered, start).trim()).toBe("");
        expect(edges.some((edge) => edge > start && edge < end)).toBe(false);
        expect(section).toBe(sections.find((each) => each.start <= start && end <= each.end));
        covered = end;
      }
      expect(text.slice(covered).trim()).toBe("");
    }),
    { seed: 1, numRuns: 150 },
  );
});

it("gives hits that are verbatim at their offsets in the stored text, for any Unicode", async () => {
  const db = await testDatabase();
  const corpus = await emptyCorpus(db);
  await fc.assert(
    fc.asyncProperty(anyDocument, async (document) => {
      await corpus.put([document]);
      expect((await corpus.document("any"))?.text).toBe(document.text);
      const hits = await corpus.search("needle", { limit: 1000 });
      expect(hits.length > 0).toBe(document.text.trim() !== "");
      for (const { text, start, end } of hits) expect(text).toBe(document.text.slice(start, end));
    }),
    { seed: 1, numRuns: 30 },
  );
  await corpus.remove(["any"]);
  expect(await db.query("select term from fourfold.postings union select term from fourfold.terms")).toEqual([]);
});

it("lets the event loop turn while it works through a text with no blank line", async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  await analyse(readDocument("big", "A crate was sent to the depot. ".repeat(100_000)));
  clearInterval(timer);
  expect(turns).toBeGreaterThan(1);
});
