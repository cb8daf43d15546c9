import { describe, expect, it } from "vitest";
import { z } from "zod";
import type { Filter } from "../../core/labels.js";
import { scriptedModel } from "../../models/scripted.js";
import { testApp } from "../../testing/app.js";
import { readDocument as doc, emptyCorpus } from "../../testing/corpus.js";
import { scratchFolder, testDatabase } from "../../testing/database.js";
import { writeFiles } from "../../testing/files.js";
import { call, look, scriptedPlanner } from "../../testing/scripted-planner.js";
import { defineTool } from "../../workflows/tool.js";
import { ingest } from "../ingest.js";

const ODD = 'a" || true || "\\ $.é\n';
const DOCUMENTS = [
  {
    id: "kettle",
    text: "The warranty lasts 2 years.",
    labels: { product: "kettle", region: ["eu", "uk"], year: 2024 },
  },
  { id: "toaster", text: "The warranty lasts 5 years.", labels: { product: "toaster", region: "eu", [ODD]: ODD } },
  { id: "plain", text: "The warranty lasts 9 years." },
];

describe("with no model", async () => {
  const app = await testApp();
  await app.ingest(DOCUMENTS);

  it.each<[Filter, string[]]>([
    [{}, ["kettle", "plain", "toaster"]],
    [{ product: "kettle" }, ["kettle"]],
    [{ product: ["kettle", "toaster"] }, ["kettle", "toaster"]],
    [{ region: "uk" }, ["kettle"]],
    [{ region: "eu", product: "toaster" }, ["toaster"]],
    [{ year: "2024" }, ["kettle"]],
    [{ [ODD]: ODD }, ["toaster"]],
    [{ product: ODD }, []],
    [{ product: [] }, []],
    [{ colour: "red" }, []],
  ])("the filter %j finds %j", async (filter, ids) => {
    expect((await app.search("warranty", { filter })).map(({ documentId }) => documentId)).toEqual(ids);
  });

  it.each([{ product: undefined }, { product: { $ne: "x" } }, "kettle", ["kettle"]])("refuses %j", async (filter) => {
    await expect(app.search("warranty", { filter } as never)).rejects.toMatchObject({ code: "invalid_input" });
  });

  it("answers from the filter's documents alone, and replays", async () => {
    const result = await app.ask("How long does the warranty last?", { filter: { product: "toaster" } });
    expect(result).toMatchObject({ claims: [{ citations: [{ documentId: "toaster" }] }], conflicts: [] });
    expect((await app.replay(result.runId)).same).toBe(true);
    const none = await app.ask("How long does the warranty last?", { filter: { product: "mop" } });
    expect([none.status, none.answer]).toEqual(["abstained", expect.stringContaining("filter")]);
  });
});

describe("with a model", async () => {
  const prompts: string[] = [];
  const model = scriptedModel(({ messages }) => {
    prompts.push(JSON.stringify(messages));
    return {};
  });
  const app = await testApp({ model });
  await app.ingest(DOCUMENTS);

  it.each(["synthesizer", "reasoner"] as const)("shows the %s nothing outside the filter", async (pattern) => {
    prompts.length = 0;
    await app.ask("How long does the warranty last?", { pattern, filter: { product: "toaster" } });
    expect(new Set(prompts.join().match(/lasts \d years/g))).toEqual(new Set(["lasts 5 years"]));
  });
});

it("holds for the planner's searches", async () => {
  const model = scriptedPlanner([{ plans: [look(call("search_documents", { query: "warranty" }))] }]);
  const clock = defineTool({
    name: "clock",
    description: "The time",
    effect: "read",
    input: z.object({}),
    run: () => 9,
  });
  const app = await testApp({ model, tools: [clock] });
  await app.ingest(DOCUMENTS);
  await app.ask("Look up the warranty", { pattern: "planner", filter: { product: "toaster" } });
  expect(new Set(JSON.stringify(model.requests).match(/lasts \d years/g))).toEqual(new Set(["lasts 5 years"]));
});

describe("in the corpus", async () => {
  const db = await testDatabase();
  const seen: string[] = [];
  const embed = async (texts: string[]) => (seen.push(...texts) ? texts.map((text) => [1, text.length]) : []);

  it("fills the page, by words and by vectors, though far better passages are left out", async () => {
    const corpus = await emptyCorpus(db, { id: "m", embed });
    const labels = { keep: "yes" };
    await corpus.put(
      Array.from({ length: 300 }, (_, n) =>
        n % 30 ? doc(`h${n}`, "pay pay") : doc(`o${n}`, "pay slip too", { labels }),
      ),
    );
    for (const [query, vector] of [["pay", 0] as const, ["wages", 1] as const]) {
      const hits = await corpus.search(query, { filter: labels, weights: { vector } });
      expect(hits.map(({ documentId }) => documentId[0]).join("")).toBe("oooooooooo");
    }
  });

  it("follows no link out of the filter", async () => {
    const corpus = await emptyCorpus(db);
    const labels = { keep: "yes" };
    await corpus.put([
      doc("a", "The lead is Imke Tavares.", { labels }),
      doc("b", "A lead.", { title: "Imke Tavares" }),
    ]);
    expect(await corpus.search("lead", { filter: labels })).toHaveLength(1);
  });

  it("changes labels with no new version and no new vector, and erases them", async () => {
    const corpus = await emptyCorpus(db, { id: "m", embed });
    await corpus.put([doc("a", "Text", { labels: { b: 1, a: true } })]);
    seen.length = 0;
    const changes = await corpus.put([{ a: "true", b: "1" }, { a: "x" }].map((labels) => doc("a", "Text", { labels })));
    expect([changes, seen]).toMatchObject([[{ change: "unchanged" }, { change: "updated", version: 1 }], []]);
    await corpus.erase("a");
    expect(await db.query("select from fourfold.documents where labels is not null")).toEqual([]);
  });

  it("gives a file its own labels over those that its folder remembers", async () => {
    const corpus = await emptyCorpus(db);
    const labels = async () => (await corpus.list()).map((entry) => entry.labels);
    const folder = writeFiles(scratchFolder(), { "a.md": "---\nlabels: { team: it, state: draft }\n---\nA" });
    await ingest(corpus, [folder], { labels: { team: "hr", site: "porto" } });
    expect(await labels()).toEqual([{ team: "it", state: "draft", site: "porto" }]);
    await ingest(corpus, [writeFiles(folder, { "a.md": "A", "sub/b.md": "B" })]);
    expect(await labels()).toEqual(Array(2).fill({ team: "hr", site: "porto" }));
    await ingest(corpus, [`${folder}/a.md`], { labels: {} });
    await ingest(corpus, [folder]);
    expect(await labels()).toEqual([undefined, { team: "hr", site: "porto" }]);
  });
});
