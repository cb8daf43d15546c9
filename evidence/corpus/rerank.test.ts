import { Document, type DocumentInterface } from "@langchain/core/documents";
import { BaseDocumentCompressor } from "@langchain/core/retrievers/document_compressors";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import type { SearchHit } from "../document.js";
import { type Reranker, rerank } from "./rerank.js";

const HITS: SearchHit[] = ["Kettles boil. Tea steeps.", "Mugs hold.", "Spoons stir."].map((text, index) => {
  return { documentId: `d${index}`, version: 1, title: "", text, start: 0, end: text.length, score: 3 - index };
});

class Compressor extends BaseDocumentCompressor {
  constructor(private readonly compress: (documents: DocumentInterface[]) => DocumentInterface[]) {
    super();
  }
  async compressDocuments(documents: DocumentInterface[]): Promise<DocumentInterface[]> {
    return this.compress(documents);
  }
}

it.each<[string, Reranker, [number, number][]]>([
  [
    "only reorders",
    (_, hits) => hits.reverse(),
    [
      [2, 3],
      [1, 2],
      [0, 1],
    ],
  ],
  ["scores, and rewrites", (_, hits) => [Object.assign(hits[1]!, { text: "x", score: 0.9 })], [[1, 0.9]]],
  ["keeps nothing", () => [], []],
  ["repeats and invents", (_, hits) => [hits[0]!, { ...hits[0]!, documentId: "new" }, hits[0]!], [[0, 3]]],
  [
    "scores in the metadata",
    new Compressor((all) => [{ pageContent: "A summary.", metadata: { ...all[2]?.metadata, relevanceScore: 0.7 } }]),
    [[2, 0.7]],
  ],
  ["extracts, with no metadata", new Compressor(() => [new Document({ pageContent: "Tea steeps." })]), [[0, 3]]],
])("gives the stored passages for a reranker that %s", async (_, reranker, expected) => {
  expect(await rerank(reranker, "tea", HITS)).toEqual(expected.map(([index, score]) => ({ ...HITS[index], score })));
});

it.each<[Reranker, string]>([
  [() => Promise.reject(new Error("down")), "down"],
  [() => undefined as never, "a list of hits"],
  [() => [2, 0] as never, "none of the passages"],
])("says so when a reranker fails (%#)", async (reranker, words) => {
  await expect(rerank(reranker, "tea", HITS)).rejects.toThrow(words);
});

it("does not wait for a reranker once the search is aborted", async () => {
  const stop = new AbortController();
  const hanging = () => new Promise<never>(() => stop.abort(new Error("stopped")));
  await expect(rerank(hanging, "tea", HITS, stop.signal)).rejects.toThrow(/^stopped$/);
});

it("chooses from beyond the page, for a search and for an answer, whose quote is the document's", async () => {
  const last = (all: DocumentInterface[]) => all.slice(-1).map((each) => ({ ...each, pageContent: "It is 99 days." }));
  const app = await testApp({ rerank: new Compressor(last) });
  const days = Array.from({ length: 15 }, (_, index) => index + 10);
  await app.ingest(days.map((count) => ({ id: `d${count}`, text: `The return window is ${count} days.` })));
  expect(await app.search("return window", { limit: 1 })).toMatchObject([{ documentId: "d24" }]);
  const result = await app.ask("What is the return window?");
  expect(result.claims[0]?.citations[0]).toMatchObject({ documentId: "d24", quote: "The return window is 24 days." });
  expect(JSON.stringify(result)).not.toContain("99 days");
  await expect(testApp({ rerank: "cohere" as never })).rejects.toMatchObject({ code: "invalid_config" });
});
