import { beforeAll, expect, it } from "vitest";
import type { Embedder } from "../../models/model.js";
import type { Database } from "../../store/database.js";
import { readDocument as doc, emptyCorpus } from "../../testing/corpus.js";
import { testDatabase } from "../../testing/database.js";
import { ingest } from "../ingest.js";
import { type Corpus, createCorpus } from "./corpus.js";

const TOPICS = [/refund|money back/i, /ship|parcel/i, /leave|holiday/i];
const DOCUMENTS = [
  doc("refunds", "Refunds take a month."),
  doc("shipping", "Shipping is free."),
  doc("leave", "Leave is paid."),
];
let db: Database;

beforeAll(async () => {
  db = await testDatabase();
});

/** One axis for each topic, starting at `shift`. It keeps the texts that it was given. */
function topical(id: string, dimensions = 4, shift = 0): Embedder & { seen: string[] } {
  const seen: string[] = [];
  const vectorOf = (text: string) =>
    Array.from({ length: dimensions }, (_, axis) => (TOPICS[(axis + shift) % 3]!.test(text) ? 1e6 : 1));
  return { id, seen, embed: async (texts) => (seen.push(...texts) ? texts.map(vectorOf) : []) };
}

async function best(corpus: Corpus, query: string): Promise<string | undefined> {
  return (await corpus.search(query))[0]?.documentId;
}

it("finds a paraphrase by meaning, and an exact code by its word", async () => {
  const corpus = await emptyCorpus(db, topical("m"));
  await corpus.put([...DOCUMENTS, doc("code", "Refunds with error ZX41 are held.")]);
  expect(await best(corpus, "parcel")).toBe("shipping");
  expect(await best(corpus, "money back ZX41")).toBe("code");
  expect(await corpus.search("parcel", { weights: { vector: 0 } })).toEqual([]);
});

it("embeds each passage once, even when callers race, and forgets removed ones", async () => {
  const embedder = topical("m");
  const corpus = await emptyCorpus(db, embedder);
  await Promise.all([corpus.put(DOCUMENTS), corpus.put(DOCUMENTS)]);
  await corpus.put(DOCUMENTS);
  expect(embedder.seen).toHaveLength(3);
  await corpus.erase("shipping");
  expect(await db.query("select from fourfold.embeddings")).toHaveLength(2);
});

it("embeds documents that were stored before an embedder was set", async () => {
  await (await emptyCorpus(db)).put(DOCUMENTS);
  expect(await best(createCorpus(db, { embedder: topical("m") }), "holiday")).toBe("leave");
});

it("re-embeds for another model, or another size under one name, and never mixes them", async () => {
  const first = await emptyCorpus(db, topical("m"));
  await first.put(DOCUMENTS.slice(0, 2));
  const others = [topical("other", 4, 1), topical("m", 6, 2)].map((embedder) => createCorpus(db, { embedder }));
  for (const other of others) await other.put(DOCUMENTS);
  for (const corpus of [...others, first]) {
    expect([await best(corpus, "money back"), await best(corpus, "holiday")]).toEqual(["refunds", "leave"]);
  }
});

it("resumes after the embedder has failed, with the documents already searchable by word", async () => {
  const failing = await emptyCorpus(db, { id: "m", embed: () => Promise.reject(new Error("down")) });
  await expect(failing.put(DOCUMENTS)).rejects.toThrow("down");
  expect(await best(createCorpus(db), "refund")).toBe("refunds");
  await createCorpus(db, { embedder: topical("m") }).put(DOCUMENTS);
  expect(await db.query("select from fourfold.embeddings")).toHaveLength(3);
});

it.each([[[[1], [1]]], [[[1], [1, 2], [1]]], [[[1], [Number.NaN], [1]]], [[[], [], []]]])(
  "refuses the vectors %j for three texts",
  async (vectors) => {
    const corpus = await emptyCorpus(db, { id: "m", embed: async () => vectors });
    await expect(corpus.put(DOCUMENTS)).rejects.toMatchObject({ code: "embeddings_mismatch" });
  },
);

it("falls back on words when a vector has no direction", async () => {
  const corpus = await emptyCorpus(db, { id: "m", embed: async (texts) => texts.map(() => [0, 0]) });
  await corpus.put(DOCUMENTS);
  expect(await corpus.search("refund")).toMatchObject([{ documentId: "refunds", score: 0.5 }]);
});

it("searches vectors too large for any index", async () => {
  const corpus = await emptyCorpus(db, topical("m", 4096));
  await corpus.put(DOCUMENTS);
  expect(await best(corpus, "parcel")).toBe("shipping");
});

/** A corpus whose planner must take the HNSW index, as it would with many rows, and the plans that it then ran. */
function throughIndex(embedder: Embedder): { corpus: Corpus; plans: string[] } {
  const plans: string[] = [];
  const transaction: Database["transaction"] = (work) =>
    db.transaction(async (tx) => {
      await tx.exec("set local enable_sort = off");
      const query = async <Row>(sql: string, params?: unknown[]) => {
        if (sql.includes("<=>")) plans.push(JSON.stringify(await tx.query(`explain analyze ${sql}`, params)));
        return tx.query<Row>(sql, params);
      };
      return work({ ...tx, query });
    });
  return { corpus: createCorpus({ ...db, transaction }, { embedder }), plans };
}

it("indexes 3,072 dimensions", async () => {
  await (await emptyCorpus(db, topical("m", 3072))).put(DOCUMENTS);
  const { corpus, plans } = throughIndex(topical("m", 3072));
  expect(await best(corpus, "parcel")).toBe("shipping");
  expect(plans[0]).toContain("Index Scan using embeddings_of_model_");
});

it("fills the page from the index when roles leave one row in a hundred", async () => {
  const scattered = (text: string) => [1, 2, 3, 5, 7, 11].map((step) => Math.sin(Number(text.match(/\d+/)) * step));
  const embedder = { id: "m", embed: async (texts: string[]) => texts.map(scattered) };
  const documents = Array.from({ length: 2500 }, (_, n) => doc(`d${n}`, `n${n}`, { roles: n % 100 ? ["hr"] : [] }));
  await (await emptyCorpus(db, embedder)).put(documents);
  const { corpus, plans } = throughIndex(embedder);
  const hits = await corpus.search("q7", { principal: { id: "sam", roles: [] } });
  expect(hits.map(({ documentId }) => Number(documentId.slice(1)) % 100)).toEqual(Array(10).fill(0));
  expect(plans[0]).toMatch(/Index Scan using embeddings_of_model_[^}]*actual[^}]*rows=20/);
});

it("tells the embedder which texts are documents and which is the query", async () => {
  const kinds: unknown[] = [];
  const embed: Embedder["embed"] = (texts, options) => topical(String(kinds.push(options?.kind))).embed(texts);
  const corpus = await emptyCorpus(db, { id: "m", embed });
  await corpus.put(DOCUMENTS);
  await corpus.search("parcel");
  expect(kinds).toEqual(["document", "query"]);
});

function refusing(error: Error): Embedder {
  const isBad = (text: string) => text.length > 500 || text.includes("poison");
  return { id: "m", embed: (texts) => (texts.some(isBad) ? Promise.reject(error) : topical("m").embed(texts)) };
}
const long = { id: "long", text: `Parcels: ${"keep the goods dry and clean, ".repeat(40)}` };

it("shortens or leaves out a passage that the embedder refuses, names it, and goes on", async () => {
  const corpus = await emptyCorpus(db, refusing(new Error("no")));
  const inputs = [long, { id: "bad", text: "A poison cabinet." }, { id: "leave", text: "Leave is paid." }];
  const named = [
    { source: "bad", message: expect.stringContaining("refused 1 of the passages of bad") },
    { source: "long", message: expect.stringContaining("only the beginning of 1") },
  ];
  expect((await ingest(corpus, inputs)).warnings).toEqual(named);
  expect((await ingest(corpus, inputs)).warnings).toEqual(named);
  expect((await ingest(corpus, [{ id: "hours", text: "We open at nine." }])).warnings).toEqual([]);
  expect([await best(corpus, "ship"), await best(corpus, "holiday ".repeat(200))]).toEqual(["long", "leave"]);
  expect((await corpus.search("cabinet")).map(({ documentId }) => documentId)).toContain("bad");
  await expect(corpus.search("poison")).rejects.toThrow("no");
});

it("does not take a rate limit for a refusal", async () => {
  const corpus = await emptyCorpus(db, refusing(Object.assign(new Error("slow down"), { status: 429 })));
  await expect(ingest(corpus, [long])).rejects.toThrow("slow down");
  expect(await corpus.refusals()).toEqual([]);
});
