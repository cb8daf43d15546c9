import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { grade } from "./retrieval/grade.js";
import { suite } from "./retrieval.js";

it("measures the shipped set, where following names and compounds beats plain BM25", async () => {
  const data = fileURLToPath(new URL("../data", import.meta.url));
  const { cases, metrics, baselines } = await suite({ data, open: testApp, progress: () => {} });
  expect(cases).toBe(13);
  expect(metrics).toMatchObject({ retrievalBothInTop5: 1, retrievalTop3: 1, hitsNotVerbatim: 0 });
  expect(metrics.retrievalNdcgAt10).toBeGreaterThan(0.8);
  expect(baselines.retrievalBothInTop5).toBeLessThan(1);
  expect(baselines.retrievalTop3).toBeLessThan(1);
});

it("gives a document that comes twice its gain once, and two places", () => {
  const query = { id: "q", text: "" };
  const ndcg = grade({ ...query, qrels: { a: 1, b: 1 } }, ["a", "a", "b"]).value;
  expect(ndcg).toBeCloseTo((1 + 1 / 2) / (1 + 1 / Math.log2(3)));
  expect(grade({ ...query, doc_id: "b" }, ["a", "a", "a", "b"]).value).toBe(0);
  expect(() => grade(query, [])).toThrow(/needs a label/);
});
