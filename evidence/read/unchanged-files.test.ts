import { rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, beforeEach, expect, it, vi } from "vitest";
import type { Database } from "../../store/database.js";
import { emptyCorpus } from "../../testing/corpus.js";
import { scratchFolder, testDatabase } from "../../testing/database.js";
import { writeFiles } from "../../testing/files.js";
import { type Corpus, createCorpus } from "../corpus/corpus.js";
import { type IngestOptions, ingest } from "../ingest.js";
import { FORMATS } from "./formats.js";

let db: Database;
let corpus: Corpus;
let folder: string;
const loads = FORMATS.map((format) => vi.spyOn(format, "load"));
const reads = () => loads.reduce((sum, { mock }) => sum + mock.calls.length, 0);
const again = (options?: IngestOptions) => ingest(corpus, [folder], options);
const write = (text: string) => utimesSync(join(writeFiles(folder, { "a.md": text }), "a.md"), 1e9, 1e9);

beforeAll(async () => {
  db = await testDatabase();
});
beforeEach(async () => {
  corpus = await emptyCorpus(db);
  folder = scratchFolder();
  write("Returns take 30 days.");
  await again();
});

it("reads no file again, and reports the same ids and warnings", async () => {
  writeFiles(folder, {
    "b.md": "---\nroles: [hr]\n---\nPay.",
    "c.jsonl": '{"id":"y","text":"Y."}\n{"id":"x","text":"X."}',
  });
  const options = { roles: ["staff"], labels: { team: ["b", "a"], year: 2025 } };
  const { warnings } = await again(options);
  const before = reads();
  expect(await again(options)).toMatchObject({ unchanged: ["a.md", "b.md", "y", "x"], warnings });
  expect([warnings.length, reads() - before, before > 0]).toEqual([1, 0, true]);
});

it("sees other bytes of the same size and time, and the first ones when they come back", async () => {
  for (const text of ["Returns take 14 days.", "Returns take 30 days."]) {
    write(text);
    expect([(await again()).updated, (await corpus.document("a.md"))?.text]).toEqual([["a.md"], text]);
  }
});

it.each([{ roles: ["hr"] }, { labels: { team: "hr" } }, { sourceType: "policy" }, { date: "2025" }])(
  "applies %j to a file that has not changed",
  async (options) => {
    expect((await again(options)).updated).toEqual(["a.md"]);
    expect(await corpus.document("a.md")).toMatchObject(options);
  },
);

it("reads a file again in another encoding", async () => {
  writeFiles(folder, { "b.txt": Buffer.from([0x61, 0xe8]) });
  await again({ encoding: "windows-1252" });
  await again({ encoding: "windows-1250" });
  expect((await corpus.document("b.txt"))?.text).toBe("ač");
});

it.each<[string, () => Promise<unknown>]>([
  ["removed", () => corpus.remove(["a.md"])],
  ["erased", () => corpus.erase("a.md")],
  ["replaced by a text", () => ingest(corpus, [{ id: "a.md", text: "Other." }])],
  ["removed by a process that keeps no record", () => db.exec("update fourfold.documents set removed = true")],
])("stores a file again whose document was %s", async (_, change) => {
  await change();
  expect((await again()).unchanged).toEqual([]);
  expect(await corpus.search("returns")).not.toEqual([]);
});

it("takes the labels that its folder was given meanwhile, and the roles that the caller gives once more", async () => {
  await corpus.folders.setLabels({ folders: [join(folder, "/")], files: [] }, { team: "hr" });
  expect((await again()).updated).toEqual(["a.md"]);
  await again({ roles: ["hr"] });
  await db.exec("update fourfold.documents set roles = '{}'");
  await again({ roles: ["hr"] });
  expect(await corpus.document("a.md")).toMatchObject({ roles: ["hr"], labels: { team: "hr" } });
});

it("gives a new embedder the passages of unchanged files", async () => {
  const embed = vi.fn(async (texts: string[]) => texts.map(() => [1, 0]));
  await ingest(createCorpus(db, { embedder: { id: "new", embed } }), [folder]);
  expect(embed.mock.calls[0]?.[0]).toEqual([expect.stringContaining("30 days")]);
});

it("asks a user's reader each time, and reports a bad file each time", async () => {
  writeFiles(folder, { "bad.json": "{" });
  for (const text of ["One.", "Two."]) {
    const report = await ingest(corpus, [folder], {}, { readers: { ".md": () => text } });
    expect([report.updated, report.failed.length]).toEqual([["a.md"], 1]);
  }
});

it("keeps nothing of a file that has gone", async () => {
  rmSync(join(folder, "a.md"));
  expect([(await again()).removed, await db.query("select from fourfold.read_files")]).toEqual([["a.md"], []]);
});

it("keeps nothing of a file whose document is erased as soon as it is stored", async () => {
  write("Returns take 14 days.");
  const { save } = corpus.readFiles;
  vi.spyOn(corpus.readFiles, "save").mockImplementationOnce((files) => corpus.erase("a.md").then(() => save(files)));
  expect([(await again()).updated, await db.query("select from fourfold.read_files")]).toEqual([["a.md"], []]);
});

it("takes its folder's labels back after they were others while it was being read", async () => {
  const label = (team: string) => corpus.folders.setLabels({ folders: [join(folder, "/")], files: [] }, { team });
  await label("hr");
  const { roles } = corpus.folders;
  const reading = reads();
  const spy = vi.spyOn(corpus.folders, "roles").mockImplementation(async (origins) => {
    if (reads() > reading) await label("sales");
    return roles(origins);
  });
  await again();
  spy.mockRestore();
  expect((await corpus.document("a.md"))?.labels).toEqual({ team: "sales" });
  await label("hr");
  await again();
  expect((await corpus.document("a.md"))?.labels).toEqual({ team: "hr" });
});
