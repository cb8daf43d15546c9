import { execFileSync } from "node:child_process";
import { chmodSync, rmSync, symlinkSync, truncateSync } from "node:fs";
import { join, relative } from "node:path";
import { beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import type { Database } from "../store/database.js";
import { emptyCorpus } from "../testing/corpus.js";
import { scratchFolder, testDatabase } from "../testing/database.js";
import { pdfFile, pdfLine, writeFiles, zipFile } from "../testing/files.js";
import type { Corpus } from "./corpus/corpus.js";
import { type IngestInput, type IngestProgress, ingest } from "./ingest.js";
import { FILE_LIMITS } from "./read/limits.js";

let db: Database;
let corpus: Corpus;
beforeAll(async () => {
  db = await testDatabase();
});
beforeEach(async () => {
  corpus = await emptyCorpus(db);
});

const folderOf = (files: Parameters<typeof writeFiles>[1]) => writeFiles(scratchFolder(), files);
const jsonl = (...records: object[]) => records.map((record) => JSON.stringify(record)).join("\n");
const textOf = async (id: string) => (await corpus.document(id))?.text;
const rolesOf = async (id: string) => (await corpus.document(id))?.roles;

describe("documents", () => {
  test("are stored as given, with their headings as sections", async () => {
    const text = "---\nroles: [hr]\n---\r\n# Returns\r\n\r\n| a | b |\n|---|---|\n| Kettle\0 | e\u0301 |  ";
    expect((await ingest(corpus, [{ id: "r", text }])).added).toEqual(["r"]);
    expect(await textOf("r")).toBe(text.replace("\0", "\uFFFD"));
    expect(await corpus.search("kettle")).toMatchObject([{ documentId: "r", location: "Returns" }]);
  });

  test.each([
    { id: "b" },
    { id: " ", text: "x" },
    { id: "b", text: "x", roles: "hr" },
    { id: "b", text: "x", date: "2025-02-30" },
    { id: "b", text: "x", role: ["hr"] },
    null,
    "",
  ])("are not stored at all when one input is malformed: %j", async (bad) => {
    await expect(ingest(corpus, [{ id: "a", text: "Fine." }, bad as IngestInput])).rejects.toMatchObject({
      code: "invalid_input",
      message: expect.stringMatching(/(document|path) 2/),
    });
    expect(await corpus.list()).toEqual([]);
  });

  test("may be a megabyte with no blank line", async () => {
    const text = `${"Parcels leave the depot at noon ".repeat(32_000)}zebra`;
    await ingest(corpus, [{ id: "given", text }, folderOf({ "file.md": text })]);
    expect((await corpus.search("zebra")).map(({ documentId }) => documentId).sort()).toEqual(["file.md", "given"]);
  });
});

describe("ids", () => {
  test("are the same however a file is reached", async () => {
    const folder = folderOf({ "hr/leave.md": "Thirty days." });
    const link = join(scratchFolder(), "link");
    symlinkSync(folder, link);
    expect((await ingest(corpus, [folder, link])).added).toEqual(["leave.md"]);
    for (const path of [join(folder, "hr/leave.md"), `${relative(".", folder)}/hr/../hr/`, link]) {
      expect(await ingest(corpus, [path])).toMatchObject({ added: [], unchanged: ["leave.md"], removed: [] });
    }
  });

  test("keep apart files, uploads and documents that share a name", async () => {
    const folder = folderOf({ "a/x.md": "A", "b/x.md": "B" });
    const inputs = [folder, { name: "x.md", bytes: Buffer.from("Upload") }, { id: "x.md", text: "Given" }];
    const { added } = await ingest(corpus, inputs);
    expect(added).toEqual(["x.md", "a/x.md", "b/x.md", "upload:x.md"]);
    expect(await Promise.all(added.map(textOf))).toEqual(["Given", "A", "B", "Upload"]);
    expect((await ingest(corpus, inputs)).unchanged).toEqual(added);
  });

  test("keep apart files of one name that are ingested at the same moment", async () => {
    const reports = await Promise.all(["A", "B", "C"].map((text) => ingest(corpus, [folderOf({ "x.md": text })])));
    expect(await Promise.all(reports.flatMap(({ added }) => added.map(textOf)))).toEqual(["A", "B", "C"]);
  });

  test("keep apart the records of two files", async () => {
    const folder = folderOf({ "a.jsonl": jsonl({ id: 1, text: "A" }), "b.jsonl": jsonl({ id: 1, text: "B" }) });
    expect((await ingest(corpus, [folder])).added).toEqual(["1", "b.jsonl#1"]);
  });
});

describe("ingesting again", () => {
  test("updates what changed and retires what has gone, whose text can still be read", async () => {
    const folder = folderOf({ "a.md": "One", "b.md": "Two", "c.md": "Zebra" });
    await ingest(corpus, [folder]);
    rmSync(join(writeFiles(folder, { "b.md": "Changed", "d.md": "New" }), "c.md"));
    const report = await ingest(corpus, [folder]);
    expect(report).toMatchObject({ unchanged: ["a.md"], updated: ["b.md"], removed: ["c.md"], added: ["d.md"] });
    expect(await corpus.search("zebra")).toEqual([]);
    expect((await corpus.document("c.md", { version: 1 }))?.text).toBe("Zebra");
  });

  test("retires a record that has gone from its file", async () => {
    const folder = folderOf({ "a.jsonl": jsonl({ id: "x", text: "X" }, { id: "y", text: "Y" }) });
    await ingest(corpus, [folder]);
    writeFiles(folder, { "a.jsonl": jsonl({ id: "y", text: "Y" }) });
    expect(await ingest(corpus, [join(folder, "a.jsonl")])).toMatchObject({ unchanged: ["y"], removed: ["x"] });
  });

  test("retires nothing that only failed to read, was passed over, or lies in another folder", async () => {
    const root = folderOf({ "docs/a.json": '{"a":1}', "docs/.b.md": "B", "docs/shut/c.md": "C", "docs2/d.md": "D" });
    await ingest(corpus, [root, join(root, "docs/.b.md")]);
    rmSync(join(writeFiles(root, { "docs/a.json": "{" }), "docs2"), { recursive: true });
    chmodSync(join(root, "docs/shut"), 0);
    const report = await ingest(corpus, [join(root, "docs"), join(root, "docs2")]);
    chmodSync(join(root, "docs/shut"), 0o700);
    expect(report.removed).toEqual([]);
    expect(report.failed).toContainEqual(expect.objectContaining({ source: join(root, "docs2"), code: "not_found" }));
    expect(await corpus.list()).toHaveLength(4);
  });

  test("keeps a file restricted until it is opened on purpose", async () => {
    const folder = folderOf({
      "a.md": "A",
      "b.md": "---\nroles: [board]\n---\nB",
      "c.jsonl": jsonl({ id: "x", text: "X" }),
    });
    await ingest(corpus, [folder], { roles: ["hr"] });
    writeFiles(folder, { "a.md": "A2", "b.md": "B2", "c.jsonl": jsonl({ id: "y", text: "Y" }) });
    await ingest(corpus, [folder]);
    expect(await Promise.all(["a.md", "b.md", "y"].map(rolesOf))).toEqual([["hr"], ["board"], ["hr"]]);
    await ingest(corpus, [folder], { roles: [] });
    expect(await rolesOf("a.md")).toBeUndefined();
  });

  test("gives a new file the roles of the nearest folder that was ingested with any, however it comes", async () => {
    const folder = folderOf({ "hr/pay.md": "Bands", "hr/open/jobs.md": "Jobs" });
    await ingest(corpus, [join(folder, "hr")], { roles: ["hr"] });
    await ingest(corpus, [join(folder, "hr/open")], { roles: [] });
    writeFiles(folder, { "hr/a.md": "A", "hr/deep/b.md": "B", "hr/open/c.md": "C", "hr-news/d.md": "D" });
    await ingest(corpus, [join(folder, "hr/a.md")]);
    await ingest(corpus, [folder]);
    const roles = await Promise.all(["a.md", "b.md", "c.md", "d.md"].map(rolesOf));
    expect(roles).toEqual([["hr"], ["hr"], undefined, undefined]);

    await ingest(corpus, [folder], { roles: [] });
    await ingest(corpus, [writeFiles(folder, { "hr/e.md": "E" })]);
    expect(await rolesOf("e.md")).toBeUndefined();
  });

  test("keeps a file restricted when it is moved or renamed inside its folder", async () => {
    const folder = folderOf({ "pay.md": "Bands", "open.md": "Hours" });
    await ingest(corpus, [join(folder, "pay.md")], { roles: ["hr"] });
    rmSync(join(writeFiles(folder, { "old/salaries.md": "Bands" }), "pay.md"));
    expect((await ingest(corpus, [folder])).removed).toEqual(["pay.md"]);
    expect(await Promise.all(["salaries.md", "open.md"].map(rolesOf))).toEqual([["hr"], undefined]);
  });
});

describe("a folder", () => {
  test("is ingested past its bad files, loops, pipes and clutter", async () => {
    const folder = folderOf({
      "a-scan.pdf": pdfFile([""]),
      "b-huge.txt": "",
      "GOOD.PDF": pdfFile(["", pdfLine("Zebra crossing", 100)]),
      "photo.heic": "x",
      "z.txt": "Last",
      "~$open.docx": "x",
      ".git/notes.md": "x",
      "node_modules/p/README.md": "x",
    });
    truncateSync(join(folder, "b-huge.txt"), FILE_LIMITS.bytes + 1);
    symlinkSync(folder, join(folder, "loop"));
    symlinkSync("self", join(folder, "self"));
    execFileSync("mkfifo", [join(folder, "pipe.txt")]);
    expect(await ingest(corpus, [folder, join(folder, "pipe.txt")])).toMatchObject({
      added: ["GOOD.PDF", "z.txt"],
      skipped: ["photo.heic", "pipe.txt", "self"].map((name) => join(folder, name)),
      failed: [
        { code: "unreadable_file", message: expect.stringContaining("pipe.txt is a pipe") },
        { code: "unreadable_file", message: expect.stringContaining("a-scan.pdf has no text layer") },
        { code: "too_large", message: expect.stringContaining("b-huge.txt is larger than 50 MB") },
      ],
      warnings: [{ source: join(folder, "GOOD.PDF") }],
    });
    expect(await corpus.search("zebra")).toMatchObject([{ title: "GOOD", location: "page 2" }]);
  });

  test("reports progress, and stores its files together", async () => {
    const put = vi.spyOn(corpus, "put");
    const seen: IngestProgress[] = [];
    await ingest(corpus, [folderOf({ "a.md": "A", "b.md": "", "c.md": "C" })], {
      onProgress: (each) => seen.push(each),
    });
    expect([...new Set(seen.map(({ done, total }) => `${done}/${total}`))]).toEqual(["0/3", "1/3", "2/3", "3/3"]);
    expect(put).toHaveBeenCalledTimes(1);
  });

  test("retires nothing when the ingest is cancelled", async () => {
    const folder = folderOf({ "a.md": "A", "b.md": "B", "c.md": "C" });
    await ingest(corpus, [folder]);
    rmSync(join(folder, "c.md"));
    const stop = new AbortController();
    const ingesting = ingest(corpus, [folder], { signal: stop.signal, onProgress: () => stop.abort() });
    await expect(ingesting).rejects.toMatchObject({ code: "cancelled" });
    expect(await corpus.list()).toHaveLength(3);
  });
});

test("an upload is updated by its name, which is never taken for a path", async () => {
  const name = join(folderOf({ "a.md": "On disk" }), "a.md");
  await ingest(corpus, [{ name, bytes: Buffer.from("First") }]);
  expect((await ingest(corpus, [{ name, bytes: Buffer.from("Second") }])).updated).toEqual([name]);
  expect(await textOf(name)).toBe("Second");
});

test("an unknown encoding is refused", async () => {
  await expect(ingest(corpus, [], { encoding: "klingon" })).rejects.toMatchObject({ code: "invalid_input" });
});

test("an archive's member keeps its last version while it cannot be read, and is retired when it goes", async () => {
  const again = (members: Record<string, string>) => ingest(corpus, [{ name: "all.zip", bytes: zipFile(members) }]);
  expect((await again({ "a.txt": "A", "b.txt": "B" })).added).toEqual(["all.zip/a.txt", "all.zip/b.txt"]);
  expect(await again({ "a.txt": "" })).toMatchObject({
    failed: [{ source: "all.zip/a.txt" }],
    removed: ["all.zip/b.txt"],
  });
  expect(await again({ "c.bin": "C" })).toMatchObject({ skipped: ["all.zip/c.bin"], removed: ["all.zip/a.txt"] });
});
