import { cpSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { emptyCorpus } from "../../testing/corpus.js";
import { scratchFolder, testDatabase } from "../../testing/database.js";
import { writeFiles } from "../../testing/files.js";
import type { Corpus } from "../corpus/corpus.js";
import { ingest } from "../ingest.js";

const db = await testDatabase();
const FILES = { "a.md": "Alpha", "b.md": "Beta", "sub/a.md": "Gamma", "sub/faq.jsonl": '{"id":"q","text":"Delta"}' };
const IDS = ["a.md", "b.md", "sub/a.md", "q"];
let corpus: Corpus;
let root: string;
let [old, moved] = ["", ""];

beforeEach(async () => {
  corpus = await emptyCorpus(db);
  root = scratchFolder();
  [old, moved] = [writeFiles(join(root, "old"), FILES), join(root, "moved")];
});

function copyAndDelete(to = moved): void {
  cpSync(old, to, { recursive: true });
  rmSync(old, { recursive: true });
}

async function texts(): Promise<(string | undefined)[]> {
  return (await Promise.all((await corpus.list()).map(async ({ id }) => (await corpus.document(id))?.text))).sort();
}

test("a renamed folder keeps its ids, roles and labels, however much has changed in it", async () => {
  await ingest(corpus, [old], { roles: ["hr"], labels: { team: "people" } });
  renameSync(old, moved);
  rmSync(join(writeFiles(moved, { "a.md": "A2", "sub/a.md": "G2", "c.md": "New" }), "b.md"));
  const report = await ingest(corpus, [moved]);
  expect(report).toMatchObject({ added: ["c.md"], updated: ["a.md", "sub/a.md"], unchanged: ["q"], removed: ["b.md"] });
  expect(await corpus.document("c.md")).toMatchObject({ roles: ["hr"], labels: { team: "people" } });
});

test("a document keeps an id that holds its folder's old name", async () => {
  await ingest(corpus, [{ id: "q", text: "Taken" }, { id: "faq.jsonl#q", text: "Taken" }, old]);
  renameSync(join(old, "sub"), join(old, "other"));
  const unchanged = ["a.md", "b.md", "sub/a.md", "sub/faq.jsonl#q"];
  expect(await ingest(corpus, [old])).toMatchObject({ added: [], removed: [], unchanged });
});

test("a copy whose original has gone is known by its texts, also inside a larger folder", async () => {
  await ingest(corpus, [old], { roles: ["hr"] });
  copyAndDelete(join(moved, "deep/er"));
  writeFiles(moved, { "x.md": "Outside", "deep/er/y.md": "Inside" });
  expect(await ingest(corpus, [moved])).toMatchObject({ added: ["y.md", "x.md"], unchanged: IDS, warnings: [] });
  const roles = await Promise.all(["x.md", "y.md"].map(async (id) => (await corpus.document(id))?.roles));
  expect(roles).toEqual([undefined, ["hr"]]);
});

test("of a copy that differs a little, nothing is replaced, and the warning's advice works", async () => {
  await ingest(corpus, [old]);
  await ingest(corpus, [join(old, "b.md")], { roles: ["board"] });
  copyAndDelete();
  const report = await ingest(corpus, [writeFiles(moved, { "b.md": "Other" })]);
  expect(report).toMatchObject({ added: ["moved/b.md"], warnings: [{ message: expect.stringContaining(": b.md.") }] });
  expect(await texts()).toEqual(["Alpha", "Beta", "Delta", "Gamma", "Other"]);
  expect((await corpus.document("moved/b.md"))?.roles).toEqual(["board"]);
  mkdirSync(old);
  expect((await ingest(corpus, [old])).removed).toEqual(["b.md"]);
});

test("a copy is another folder while the original is there", async () => {
  await ingest(corpus, [old]);
  cpSync(old, moved, { recursive: true });
  expect((await ingest(corpus, [moved])).added).toHaveLength(4);
});

test("a folder with the same names and some of the same texts is another", async () => {
  await ingest(corpus, [old]);
  rmSync(old, { recursive: true });
  writeFiles(moved, { ...FILES, "a.md": "Other", "b.md": "Else" });
  expect((await ingest(corpus, [moved])).added).toHaveLength(4);
  expect(await corpus.list()).toHaveLength(8);
});

test.each([
  [{ roles: ["acme"] }, { roles: ["zenith"] }],
  [{ labels: { client: "acme" } }, { labels: { client: "zenith" } }],
])("the same files under %j and %j are two folders", async (first, second) => {
  await ingest(corpus, [old], first);
  copyAndDelete();
  expect((await ingest(corpus, [moved], second)).added).toHaveLength(4);
  expect(await corpus.document("a.md")).toMatchObject(first);
});

test("an open folder that is moved into a restricted one is restricted", async () => {
  await ingest(corpus, [old], { roles: [] });
  await ingest(corpus, [writeFiles(moved, { "pay.md": "Bands" })], { roles: ["hr"] });
  renameSync(old, join(moved, "inner"));
  await ingest(corpus, [moved]);
  expect(await corpus.list({ principal: { id: "sam", roles: [] } })).toEqual([]);
  expect((await corpus.list()).map(({ id }) => id)).toEqual([...IDS, "pay.md"].sort());
});

async function found(role: string): Promise<string[]> {
  const hits = await corpus.search("okapi", { principal: { id: "sam", roles: [role] } });
  return hits.map(({ text }) => text).sort();
}

async function staffAndBoard(): Promise<[plans: string, board: string]> {
  const files = { "plans/p.md": "Okapi draft", "plans/q.md": "Okapi dates", "plans/sub/r.md": "Okapi rooms" };
  await ingest(corpus, [writeFiles(join(root, "staff"), files)], { roles: ["staff"], labels: { dept: "staff" } });
  const board = writeFiles(join(root, "board"), { "y.md": "Minutes" });
  await ingest(corpus, [board], { roles: ["board"], labels: { dept: "board" } });
  return [join(root, "staff/plans"), board];
}

test.each(["moved", "copied"])("a folder that is %s to a place with roles takes those", async (how) => {
  const [plans, board] = await staffAndBoard();
  await ingest(corpus, [join(plans, "sub")], { roles: ["staff", "guest"] });
  if (how === "moved") renameSync(plans, join(board, "plans"));
  else cpSync(plans, join(board, "plans"), { recursive: true });
  rmSync(plans, { recursive: true, force: true });
  writeFiles(board, { "plans/p.md": "Okapi names", ...(how === "moved" && { "plans/sub/s.md": "Okapi new" }) });
  const { warnings } = await ingest(corpus, [board]);
  expect(warnings[0]?.message).toContain("other roles apply");
  expect(await found("staff")).toEqual(how === "moved" ? [] : ["Okapi draft"]);
  expect(await found("guest")).toEqual([]);
  expect(await found("board")).toEqual([
    "Okapi dates",
    "Okapi names",
    ...(how === "moved" ? ["Okapi new"] : []),
    "Okapi rooms",
  ]);
  const principal = { id: "bo", roles: ["board"] };
  expect(await corpus.document("q.md", { principal })).toMatchObject({ version: 1, labels: { dept: "board" } });
  expect(await corpus.document("p.md", { principal, version: 1 })).toBeUndefined();
});

test("the new roles hold though the file cannot be read at first", async () => {
  const [plans, board] = await staffAndBoard();
  renameSync(plans, join(board, "plans"));
  expect((await ingest(corpus, [writeFiles(board, { "plans/p.md": "" })])).failed).toHaveLength(1);
  await ingest(corpus, [writeFiles(board, { "plans/p.md": "Okapi names" })]);
  expect(await found("staff")).toEqual([]);
  expect(await found("board")).toContain("Okapi names");
});

test("inherited roles and labels go with a folder to a place that has none", async () => {
  const [plans] = await staffAndBoard();
  renameSync(plans, moved);
  writeFiles(moved, { "p.md": "Okapi names", "new.md": "Okapi new" });
  expect(await ingest(corpus, [root])).toMatchObject({
    updated: ["p.md"],
    unchanged: ["y.md", "q.md", "r.md"],
    warnings: [],
  });
  for (const id of ["p.md", "r.md", "new.md"]) {
    expect(await corpus.document(id)).toMatchObject({ roles: ["staff"], labels: { dept: "staff" } });
  }
});

test("a rename inside a restricted folder keeps the roles that differ from it", async () => {
  const [plans] = await staffAndBoard();
  await ingest(corpus, [plans], { roles: ["board"] });
  renameSync(plans, join(root, "staff/ideas"));
  await ingest(corpus, [writeFiles(join(root, "staff"), { "ideas/new.md": "Okapi new" })]);
  expect(await found("staff")).toEqual([]);
  expect(await found("board")).toHaveLength(4);
});

test("a folder that takes the place of another is not doubled", async () => {
  await ingest(corpus, [old, writeFiles(moved, { "a.md": "Earlier" })]);
  rmSync(moved, { recursive: true });
  renameSync(old, moved);
  await ingest(corpus, [moved]);
  expect(await texts()).toEqual(["Alpha", "Beta", "Delta", "Gamma"]);
});
