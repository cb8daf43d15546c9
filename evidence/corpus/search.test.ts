import { beforeAll, describe, expect, it } from "vitest";
import { terms } from "../../language/terms.js";
import type { Database } from "../../store/database.js";
import { readDocument as doc, emptyCorpus } from "../../testing/corpus.js";
import { testDatabase } from "../../testing/database.js";
import type { ReadDocument, Section } from "../document.js";
import type { Corpus } from "./corpus.js";
import { type RankingOptions, search } from "./search.js";
import { replaceTerms } from "./search-index.js";

const principal = { id: "sam", roles: ["staff"] };
let db: Database;
let corpus: Corpus;

beforeAll(async () => {
  db = await testDatabase();
});

async function load(...documents: ReadDocument[]): Promise<void> {
  corpus = await emptyCorpus(db);
  await corpus.put(documents);
}

async function ids(query: string, options?: RankingOptions): Promise<string[]> {
  return (await corpus.search(query, options)).map(({ documentId }) => documentId);
}

function sectioned(id: string, kind: Section["kind"], parts: Record<string, string>): ReadDocument {
  const text = Object.values(parts).join("\n");
  const sections = Object.entries(parts).map(([location, part]) => {
    return { kind, location, start: text.indexOf(part), end: text.indexOf(part) + part.length };
  });
  return doc(id, text, { sections });
}

it("finds the new version of a document that is updated once its postings have been read", async () => {
  await load(doc("a", "Returns take 30 days."));
  const updates = [doc("a", "Returns take 14 days.")];
  const query: Database["query"] = async (sql, ...rest) => {
    if (sql.includes("as chosen")) await corpus.put(updates.splice(0));
    return db.query(sql, ...rest);
  };
  expect(await search({ ...db, query }, undefined, "returns")).toMatchObject([{ documentId: "a", version: 2 }]);
});

describe("ranking", () => {
  it("scores by the BM25 formula", async () => {
    await load(doc("a", "fox fox hen"), doc("b", "owl"), doc("c", "hen owl"));
    const [hit] = await corpus.search("fox", { weights: { proximity: 0 } });
    const idf = Math.log(1 + (3 - 1 + 0.5) / (1 + 0.5));
    expect(hit?.score).toBeCloseTo((idf * 2) / (2 + 1.2 * (0.25 + (0.75 * 3) / 2)), 10);
  });

  it("prefers terms that stand together, unless that weight is zero", async () => {
    const filler = "lorem ".repeat(30);
    await load(doc("apart", `parental ${filler} leave`), doc("close", `parental leave ${filler}`));
    expect(await ids("parental leave")).toEqual(["close", "apart"]);
    expect(await ids("parental leave", { weights: { proximity: 0 } })).toEqual(["apart", "close"]);
  });

  it("gives some credit to a variant of a word, and none to a number that begins alike", async () => {
    await load(doc("a", "clinic fee 1234567"), doc("b", "clinic fee diabetogenic"));
    expect(await ids("clinic diabetes")).toEqual(["b", "a"]);
    const [first, second] = await corpus.search("clinic 1234568");
    expect(first?.score).toBe(second?.score);
  });

  it("finds a passage by its headings, and never gives a bare heading in its place", async () => {
    await load(
      sectioned("a", "heading", {
        Returns: "# Returns",
        "Returns > Electronics": "## Electronics\nYou have 14 days.",
        Shipping: "# Shipping\nIt takes 3 days.",
      }),
    );
    expect(await corpus.search("returns")).toMatchObject([{ location: "Returns > Electronics" }]);
  });

  it("gives a table's row alone, and does not take the row's number for its content", async () => {
    await load(
      sectioned("a", "row", { "Stock, row 7": "Item: Kettle; Count: 2", "Stock, row 2": "Item: Mop; Count: 7" }),
    );
    expect(await corpus.search("7")).toMatchObject([{ text: "Item: Mop; Count: 7", location: "Stock, row 2" }]);
  });

  it("fills a page from a term too common to be read whole, strongest first", async () => {
    const many = Array.from({ length: 3000 }, (_, n) => doc(`d${n}`, `invoice number ${n}`));
    await load(...many, doc("strong", "invoice invoice"));
    const found = await ids("invoice", { limit: 1000 });
    expect([found.length, found[0]]).toEqual([1000, "strong"]);
    expect((await ids("invoice number 2999"))[0]).toBe("d2999");
    // With no vacuum, which the embedded database never runs by itself, every block that was written again would keep its room.
    const [table] = await db.query<{ reltuples: number }>(
      "select reltuples from pg_class where oid = 'fourfold.terms'::regclass",
    );
    expect(table?.reltuples).toBeGreaterThan(2000);
  });

  it.each(["", " ", "the of", "'); drop table x; --", "\0\ud800", "%_\\", '{"NULL"}', "a".repeat(100_000)])(
    "finds nothing, and does not fail, for odd query %#",
    async (query) => {
      await load(doc("a", "Refunds take 30 days."));
      expect(await ids(query)).toEqual([]);
    },
  );

  it("refuses weights that make no sense, and heeds an abort", async () => {
    await expect(corpus.search("x", { weights: { b: 2 } })).rejects.toMatchObject({ code: "invalid_input" });
    await expect(corpus.search("x", { signal: AbortSignal.abort() })).rejects.toThrow();
  });
});

describe("languages", () => {
  beforeAll(() =>
    load(
      doc("en", "The war ended, and the running costs of the fleet are lower."),
      doc("de", "Die Rechnungen für den Urlaubsantrag sind an die Buchhaltung zu schicken."),
      doc("fr", "Les frais sont remboursés par la société dans le mois."),
      doc("es", "Las devoluciones se aceptan en la tienda con el recibo."),
      doc("ru", "Мы храним договоры в архиве и не выдаём их."),
      doc("zh", "员工出差后应在十天内提交发票。"),
      doc("ja", "パスワードは毎年変更してください。"),
      doc("ko", "휴가는 일주일 전에 신청하세요."),
      doc("th", "พนักงานต้องส่งใบเสร็จภายในสิบวัน"),
      doc("pdf", "A certi\ufb01cate is needed for the reim-\nbursement."),
    ),
  );

  it.each([
    ["Rechnung", "de"],
    ["Antrag", "de"],
    ["run", "en"],
    ["war", "en"],
    ["rembourser", "fr"],
    ["societe", "fr"],
    ["devolucion", "es"],
    ["договор", "ru"],
    ["发票", "zh"],
    ["ﾊﾟｽﾜｰﾄﾞ", "ja"],
    ["휴가", "ko"],
    ["ใบเสร็จ", "th"],
    ["certificate", "pdf"],
    ["reimbursed", "pdf"],
  ])("finds %s, though so short a query shows no language", async (query, id) => {
    expect((await ids(query))[0]).toBe(id);
  });

  it("tells the language in which to weigh a query's terms", async () => {
    const question = "Wohin mit den Rechnungen vom Zoo?";
    const weights = await corpus.termWeights(terms(question, await corpus.language(question)));
    expect(weights.passages).toBe(10);
    expect([weights.terms.get("rechnung")?.frequency, weights.terms.get("zoo")?.frequency]).toEqual([1, 0]);
  });
});

describe("spellings", () => {
  const texts = ["XR-500", "ZT900", "e-mail", "ebook", "Wi-Fi", "online", "GPT-4", "DB2", "555-0142", "10-20"];
  const signed = ["C#", "C++", "O-", "O+", "1.2.3", "2.1.3"];
  const documents = [...texts, ...signed].map((text) => doc(text, `This is about ${text}, and that is all.`));
  const expectations: [string, string[]][] = [
    ["XR500", ["XR-500"]],
    ["xr 500", ["XR-500"]],
    ["zt-900", ["ZT900"]],
    ["emails", ["e-mail"]],
    ["E-Book", ["ebook"]],
    ["wifi", ["Wi-Fi"]],
    ["on-line", ["online"]],
    ["gpt4", ["GPT-4"]],
    ["DB-2", ["DB2"]],
    ["5550142", ["555-0142"]],
    ["1020", []],
    ["2.1", ["2.1.3"]],
    ...signed.map((text): [string, string[]] => [text, [text]]),
  ];
  beforeAll(() => load(...documents));

  it.each(expectations)("%s finds %j", async (query, found) => {
    expect(await ids(query)).toEqual(found);
  });

  it("gives passages with an earlier release's terms today's, once, and leaves the index as a new one would be", async () => {
    const index = () =>
      db.query(`select document_id, p.id, name, context_terms, terms, part_terms, p.length, s.length as total,
        array(select row(term, frequency, length)::text from fourfold.postings where passage = p.id order by 1) as posted,
        (select sum(passages) from fourfold.terms) as counted
        from fourfold.passages p join fourfold.shelves s on s.id = shelf order by p.id`);
    await load(...documents, { ...sectioned("rows", "row", { "C# jobs, row 7": "Pay: 9" }), title: "XR500 Team" });
    const fresh = await index();
    const rows = await db.query<{ id: number }>("select id from fourfold.passages");
    const old = rows.map(({ id }) => ({ id, name: "old", context_terms: "", terms: "c o", part_terms: "", length: 2 }));
    await db.transaction((tx) => replaceTerms(tx, old));
    await db.exec("update fourfold.stored_passages set terms_version = default");
    expect(await Promise.all([ids("C++"), ids("O-")])).toEqual([["C++"], ["O-"]]);
    expect(await index()).toEqual(fresh);
  });
});

describe("links and roles", () => {
  const question = "In which office is the lead of Project Kestrel?";
  const open = [
    doc("kestrel", "Project Kestrel is led by Imke Tavares.", { title: "Project Kestrel" }),
    ...[1, 2, 3].map((n) => doc(`noise${n}`, "Each project has a lead in some office.")),
    doc("tavares", "Her desk is in the Porto office.", { title: "Imke Tavares (analyst)" }),
    doc("brandt", "Her desk is in the Leeds office.", { title: "Odalys Brandt", roles: ["staff", "hr"] }),
  ];

  it("lifts a document that the best passage names, to just below it", async () => {
    await load(...open);
    expect((await ids(question)).slice(0, 2)).toEqual(["kestrel", "tavares"]);
    expect((await ids(question, { weights: { link: 0 } })).slice(0, 4)).not.toContain("tavares");
  });

  it("gives the same hits, scores and term weights as if hidden documents did not exist", async () => {
    const observe = async () => [
      await corpus.search(question, { principal }),
      await corpus.search("secret layoffs", { principal }),
      await corpus.termWeights(terms("secret office"), { principal }),
      await corpus.language("Wer ist die Leitung?", { principal }),
    ];
    await load(...open);
    const before = await observe();
    await corpus.put([
      doc("steers", "The office lead of Project Kestrel is Odalys Brandt.", {
        roles: ["hr"],
        title: "Project Kestrel",
      }),
      doc("linked", "Secret layoffs at her office.", { roles: ["hr"], title: "Imke Tavares" }),
      doc("german", "Die Leitung ist in der Zentrale.", { roles: ["hr"] }),
    ]);
    expect(await observe()).toEqual(before);
    expect(await ids("secret layoffs")).toEqual(["linked"]);
    expect(await ids("Leeds", { principal })).toEqual(["brandt"]);
    expect(await ids("Leeds", { principal: { id: "guest", roles: [] } })).toEqual([]);
  });

  it("fills the page for a principal who may read one passage in a hundred", async () => {
    const secret = { roles: ["hr"] };
    await load(
      ...Array.from({ length: 1000 }, (_, n) => (n % 100 ? doc(`h${n}`, "pay pay", secret) : doc(`o${n}`, "pay slip"))),
    );
    expect((await ids("pay", { principal })).map((id) => id[0]).join("")).toBe("oooooooooo");
  });
});
