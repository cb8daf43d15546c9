import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import type { Database } from "../../store/database.js";
import { migrate, migrateTo } from "../../store/migrate.js";
import { inSchema } from "../../store/schema.js";
import { emptyCorpus, readDocument } from "../../testing/corpus.js";
import { testDatabase } from "../../testing/database.js";
import { deleteAsReleased, searchAsReleased, storeAsReleased } from "../../testing/released-index.js";
import type { ReadDocument } from "../document.js";
import { createCorpus } from "./corpus.js";
import { passagesOf } from "./passages.js";

const text = fc
  .array(fc.constantFrom(..."refund refund refund parcel parcel zone kettle Zürich 30".split(" ")), {
    minLength: 1,
    maxLength: 12,
  })
  .map((words) => words.join(" "));
const library = [
  ...fc.sample(text, { seed: 1, numRuns: 500 }).map((each, n) => readDocument(`d${n}`, each)),
  readDocument("astral", `😀 ${"A zone. ".repeat(120)}\n\n${"A 😀 parcel. ".repeat(80)}`),
  readDocument("long", "The kettle is sent in a parcel of its own.\n\n".repeat(500)),
];
const QUERIES = ["refund", "parcel zone", "kettle Zürich 30"];

let db: Database;
beforeAll(async () => {
  db = await testDatabase();
});

/** The postings and counts are just those that the passages' terms give, and each term's keys are in order. */
async function expectSound(on: Database): Promise<void> {
  const derived = `select term, shelf, id as passage, count(*)::smallint as frequency, length from fourfold.passages,
    unnest(string_to_array(concat_ws(' ', context_terms, terms, part_terms), ' ')) term where term <> '' group by 1, 2, 3, 5`;
  expect(
    await on.query("select term, shelf, passage, frequency, length from fourfold.postings order by 1, 2, 3"),
  ).toEqual(await on.query(`${derived} order by 1, 2, 3`));
  const terms = await on.query<{ term: string; passages: number; isInOrder: boolean }>(
    `select term, shelf, passages, keys = array(select unnest(keys) order by 1) as "isInOrder" from fourfold.terms t, lateral (
       select strongest || array(select unnest(keys) from (
         select keys from fourfold.posting_blocks where (term, shelf) = (t.term, t.shelf) order by lowest) b) as keys
     ) whole order by 1, 2`,
  );
  expect(terms).toEqual(
    await on.query(
      `select term, shelf, count(*) as passages, true as "isInOrder" from (${derived}) d group by 1, 2 order by 1, 2`,
    ),
  );
}

async function hitsOn(on: Database): Promise<unknown> {
  return Promise.all(QUERIES.map((query) => createCorpus(on).search(query, { limit: 600 })));
}

it("stay whole and in order through any additions, replacements and removals, and leave nothing behind", async () => {
  const corpus = await emptyCorpus(db);
  const id = fc.nat(900).map((n) => `d${n}`);
  const document = fc
    .tuple(id, text, fc.nat(5))
    .map(([id, text, n]) => readDocument(id, text, { roles: n ? [] : ["hr"] }));
  const round = fc.tuple(
    fc.uniqueArray(document, { selector: ({ id }) => id, maxLength: 500, size: "max" }),
    fc.array(id, { maxLength: 500, size: "max" }),
  );
  let blocks = 0;
  for (const [documents, removed] of fc.sample(round, { seed: 3, numRuns: 10, unbiased: true })) {
    await corpus.put(documents);
    await corpus.remove(removed);
    await expectSound(db);
    blocks = Math.max(blocks, (await db.query("select from fourfold.posting_blocks")).length);
  }
  expect(blocks).toBeGreaterThan(10);
  await corpus.remove((await corpus.list({ limit: 1000 })).map(({ id }) => id));
  expect(await db.query("select term from fourfold.terms union all select term from fourfold.posting_blocks")).toEqual(
    [],
  );
});

describe.each([8, 15])("a library of schema %i", (version) => {
  let old: Database;
  beforeAll(async () => {
    old = inSchema(db, `old_${version}`);
    await old.transaction((tx) => migrateTo(tx, version));
    await storeAsReleased(old, library);
  });

  it("keeps each posting and each passage's text, and is searched as a new one is", async () => {
    const before = await searchAsReleased(old, "parcel");
    await migrate(old);
    await expectSound(old);
    expect(await searchAsReleased(old, "parcel")).toEqual(before);
    const texts = ({ text, sections }: ReadDocument) =>
      [...passagesOf({ text, sections })].map(({ start, end }) => ({ text: text.slice(start, end) }));
    expect(await old.query("select text from fourfold.passages order by id")).toEqual(library.flatMap(texts));
    expect(
      await old.query(
        "select distinct document_id as id from fourfold.stored_passages where text is not null order by 1",
      ),
    ).toEqual([{ id: "astral" }, { id: "long" }]);
    await (await emptyCorpus(db)).put(library);
    expect(await hitsOn(old)).toEqual(await hitsOn(db));
  });

  it("lets a process of that release go on adding and deleting", async () => {
    const [added, removed] = [[readDocument("late", "refund refund zone teapot")], ["long", "d1", "d2", "d3"]];
    await storeAsReleased(old, added);
    await deleteAsReleased(old, removed);
    // Or one that knows of stale terms would mark them as made again, and they would never be posted.
    expect(await old.query("select min(terms_version) from fourfold.passages")).toEqual([{ min: 1 }]);
    await createCorpus(db).put(added);
    await createCorpus(db).remove(removed);
    expect(await hitsOn(old)).toEqual(await hitsOn(db));
    await expectSound(old);
  });
});
