import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import type { Database } from "../../store/database.js";
import { readDocument as doc, emptyCorpus } from "../../testing/corpus.js";
import { testDatabase } from "../../testing/database.js";
import type { Corpus } from "./corpus.js";

const staff = { id: "sam", roles: ["staff"] };
let db: Database;
let corpus: Corpus;

beforeAll(async () => {
  db = await testDatabase();
});
beforeEach(async () => {
  corpus = await emptyCorpus(db);
});

async function indexContents(): Promise<unknown> {
  return {
    terms: await db.query("select term, sum(passages)::integer from fourfold.terms group by 1 order by 1"),
    postings: await db.query("select term, frequency, length from fourfold.postings order by 1, 2, 3"),
    totals: await db.query("select sum(passages)::integer as passages, sum(length)::integer from fourfold.shelves"),
  };
}

describe("put", () => {
  it("says what it did, and makes a version only for a change", async () => {
    await corpus.put([doc("a", "Refunds take 30 days."), doc("b", "Shipping is free.")]);
    expect(await corpus.put([doc("a", "Refunds take 14 days."), doc("b", "Shipping is free."), doc("c", "")])).toEqual([
      { id: "a", version: 2, change: "updated" },
      { id: "b", version: 1, change: "unchanged" },
      { id: "c", version: 1, change: "added" },
    ]);
    expect((await corpus.document("a"))?.text).toBe("Refunds take 14 days.");
    expect((await corpus.document("a", { version: 1 }))?.text).toBe("Refunds take 30 days.");
    expect(await corpus.document("a", { version: 3 })).toBeUndefined();
    expect(await corpus.search("refund")).toMatchObject([{ version: 2, text: "Refunds take 14 days." }]);
  });

  it("gives back every field as it was given", async () => {
    const sections = [{ start: 0, end: 4, location: 'A "b"', kind: "heading" as const }];
    const fields = { sections, roles: ['a,"b}', "null"], sourceType: "wiki", date: "2024-03", url: "urn:x" };
    await corpus.put([doc("a\\'é", "Text 😀", fields)]);
    expect(await corpus.document("a\\'é")).toEqual({ ...doc("a\\'é", "Text 😀", fields), version: 1 });
  });

  it("takes an id given twice as two versions", async () => {
    const changes = await corpus.put([doc("a", "First."), doc("a", "Second.")]);
    expect(changes.map(({ version }) => version)).toEqual([1, 2]);
    expect(await corpus.search("first")).toEqual([]);
  });

  it("numbers versions without gap or loss when writers race", async () => {
    const texts = ["alder", "birch", "cedar", "damson", "elm", "fir"];
    const changes = await Promise.all(texts.map((text) => corpus.put([doc("a", text), doc("same", "Constant.")])));
    for (const [index, [change]] of changes.entries()) {
      expect((await corpus.document("a", { version: change!.version }))?.text).toBe(texts[index]);
    }
    expect(changes.filter(([, same]) => same!.change === "added")).toHaveLength(1);
    expect(await corpus.search(texts.join(" "))).toMatchObject([{ version: 6 }]);
  });

  it("keeps the old version whole when a write fails half way", async () => {
    await corpus.put([doc("a", "Refunds take 30 days.")]);
    await db.exec("alter table fourfold.terms add constraint fails check (term <> 'boom')");
    await expect(corpus.put([doc("a", "Boom.")])).rejects.toThrow();
    await db.exec("alter table fourfold.terms drop constraint fails");
    expect(await corpus.document("a")).toMatchObject({ version: 1 });
    expect(await corpus.search("refund")).toHaveLength(1);
  });

  it("refuses an id that another file holds", async () => {
    await corpus.put([doc("a", "One.", { origin: "/x/a.md" })]);
    await expect(corpus.put([doc("a", "Two.", { origin: "/y/a.md" })])).rejects.toMatchObject({
      code: "idempotency_conflict",
    });
  });

  it("leaves the same index after edits as a fresh ingest would", async () => {
    await corpus.put([doc("a", "Red red fox."), doc("b", "Red hen."), doc("c", "Blue hen.", { roles: ["x"] })]);
    await corpus.put([doc("a", "Grey fox.\n\nGrey owl."), doc("c", "Blue hen.")]);
    await corpus.remove(["b"]);
    const edited = await indexContents();
    await (await emptyCorpus(db)).put([doc("a", "Grey fox.\n\nGrey owl."), doc("c", "Blue hen.")]);
    expect(edited).toEqual(await indexContents());
  });

  it("stores a megabyte with no blank line", async () => {
    const text = Array.from({ length: 25_000 }, (_, n) => `Crate ${n} was sent to the northern depot.`).join(" ");
    await corpus.put([doc("big", text)]);
    const [hit] = await corpus.search("crate 24999");
    expect(hit?.text).toContain("Crate 24999 ");
    expect(hit?.text).toBe(text.slice(hit?.start, hit?.end));
  });
});

describe("remove and erase", () => {
  it("retires a document from search and the list, keeps it readable, and takes it back", async () => {
    await corpus.put([doc("a", "Refunds take 30 days.")]);
    expect(await corpus.remove(["a", "unknown"])).toEqual(["a"]);
    expect([await corpus.search("refund"), await corpus.list()]).toEqual([[], []]);
    expect((await corpus.document("a"))?.text).toBe("Refunds take 30 days.");
    expect(await corpus.put([doc("a", "Refunds take 30 days.")])).toEqual([{ id: "a", version: 1, change: "added" }]);
    expect(await corpus.search("refund")).toHaveLength(1);
  });

  it("leaves no word of an erased document in any table, and never reuses its version numbers", async () => {
    await corpus.put([doc("a", "Quokka one.", { title: "Quokka", origin: "/quokka.md" }), doc("b", "Other.")]);
    await corpus.put([doc("a", "Quokka two.", { title: "Quokka", origin: "/quokka.md" })]);
    expect([await corpus.erase("a"), await corpus.erase("a")]).toEqual([true, false]);
    for (const { tablename } of await db.query<{ tablename: string }>(
      "select tablename from pg_tables where schemaname = 'fourfold'",
    )) {
      expect(await db.query(`select t::text from fourfold.${tablename} t where t::text ilike '%quokka%'`)).toEqual([]);
    }
    expect(await corpus.document("a", { version: 1 })).toBeUndefined();
    expect(await corpus.put([doc("a", "New.")])).toEqual([{ id: "a", version: 3, change: "added" }]);
  });
});

describe("reading", () => {
  it("lets today's roles govern old versions, without a new version for them", async () => {
    await corpus.put([doc("a", "Salaries, first."), doc("a", "Salaries, second.")]);
    expect(await corpus.put([doc("a", "Salaries, second.", { roles: ["hr"] })])).toEqual([
      { id: "a", version: 2, change: "updated" },
    ]);
    expect(await corpus.document("a", { version: 1, principal: staff })).toBeUndefined();
    expect(await corpus.search("salaries", { principal: staff })).toEqual([]);
    expect(await corpus.document("a", { version: 1, principal: { id: "h", roles: ["hr"] } })).toBeDefined();
  });

  it("lists in pages what the principal may read", async () => {
    await corpus.put([
      doc("d", "x"),
      doc("b", "x", { roles: ["hr"] }),
      doc("c", "x", { roles: ["staff"] }),
      doc("a", "x"),
    ]);
    const page = async (after?: string) =>
      (await corpus.list({ principal: staff, limit: 2, after })).map(({ id }) => id);
    expect([await page(), await page("c")]).toEqual([["a", "c"], ["d"]]);
  });

  it("finds entries by id, origin or folder, removed ones too", async () => {
    await corpus.put(["/x_/a", "/x_/b", "/xy/c"].map((origin) => doc(origin.slice(-1), "x", { origin })));
    await corpus.remove(["b"]);
    expect(await corpus.entries({ under: "/x_/" })).toMatchObject([
      { id: "a", origin: "/x_/a", removed: false },
      { id: "b", removed: true },
    ]);
    expect(await corpus.entries({ ids: ["a"], origins: ["/xy/c"] })).toMatchObject([{ id: "a" }, { id: "c" }]);
  });
});
