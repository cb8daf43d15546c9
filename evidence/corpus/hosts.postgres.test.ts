import fc from "fast-check";
import { expect, it } from "vitest";
import { openDatabase } from "../../store/open.js";
import { readDocument } from "../../testing/corpus.js";
import { afterFile, freshDatabase } from "../../testing/database.js";
import { createCorpus } from "./corpus.js";

const word = fc.constantFrom(
  ..."Refund refunds parcel Zürich zone 30 发票 договор the der und Urlaub Äpfel".split(" "),
);
const phrase = (maxLength: number) => fc.array(word, { minLength: 1, maxLength }).map((words) => words.join(" "));

it("gives the same hits and scores on the embedded database as on a server", async () => {
  const documents = fc
    .sample(fc.tuple(phrase(2), phrase(12)), { seed: 1, numRuns: 1500 })
    .map(([title, text], n) => readDocument(`${["a", "B", "é", "_"][n % 4]}${n}`, text, { title }));
  const queries = fc.sample(phrase(8), { seed: 2, numRuns: 40 });
  const [embedded, server] = await Promise.all(
    (["embedded", "server"] as const).map(async (host) => {
      const db = await openDatabase(await freshDatabase(host));
      afterFile(() => db.close());
      const corpus = createCorpus(db);
      await corpus.put(documents);
      return { list: await corpus.list(), hits: await Promise.all(queries.map((query) => corpus.search(query))) };
    }),
  );
  expect(server?.hits.flat().length).toBeGreaterThan(300);
  expect(embedded).toEqual(server);
});
