import { expect, it } from "vitest";
import { ACTIONS } from "../../router/fallback/examples/actions.js";
import { FACTUAL } from "../../router/fallback/examples/factual.js";
import { OPEN_ENDED } from "../../router/fallback/examples/open-ended.js";
import { SMALL_TALK } from "../../router/fallback/examples/small-talk.js";
import { lines } from "../../router/fallback/patterns.js";
import { testApp } from "../../testing/app.js";
import { readRows } from "../data-sets.js";
import { suite } from "./routing.js";

it("reaches its figures on the public sets", async () => {
  const { metrics } = await suite({ data: process.env.FOURFOLD_TEST_DATA!, open: testApp, progress: () => {} });
  expect(metrics.accuracy).toBeGreaterThanOrEqual(0.85);
  expect(metrics.rightWorkflow).toBeGreaterThanOrEqual(0.82);
  expect(metrics.falseMatches).toBeLessThanOrEqual(0.02);
});

it.each(["routing", "clinc"])("ships no example that shares most of its words with a row of %s", async (set) => {
  const wordsOf = (text: string): Set<string> => new Set(text.toLowerCase().match(/[\p{L}\p{N}_]+/gu));
  const rows = await readRows<{ text: string }>(process.env.FOURFOLD_TEST_DATA!, `${set}/queries.jsonl`);
  const measured = rows.map(({ text }) => wordsOf(text));
  const alike = [FACTUAL, OPEN_ENDED, ACTIONS, SMALL_TALK].flatMap(lines).filter((example) => {
    const own = [...wordsOf(example)];
    return measured.some((row) => {
      const shared = own.filter((word) => row.has(word)).length;
      return shared / (own.length + row.size - shared) >= 0.6;
    });
  });
  expect(alike).toEqual([]);
});
