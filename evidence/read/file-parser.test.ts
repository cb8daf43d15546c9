import { expect, onTestFinished, test } from "vitest";
import { pdfFile, pdfLine } from "../../testing/files.js";
import { createFileParser, type FileParser } from "./file-parser.js";
import { FILE_LIMITS, type FileLimits, MEGABYTE } from "./limits.js";
import { parseFile } from "./parse-file.js";

const table = (rows: number) => ({ name: "big.csv", bytes: Buffer.from(`Item,Price\n${"Kettle,30\n".repeat(rows)}`) });
const page = { name: "a.html", bytes: Buffer.from("<p>Hello") };

function parserWith(limits: Partial<FileLimits>): FileParser {
  const parser = createFileParser({ ...FILE_LIMITS, ...limits });
  onTestFinished(parser.close);
  return parser;
}

test("a large file comes back from the worker exactly as it would be read in place", async () => {
  const records = Array.from({ length: 4500 }, (_, id) => JSON.stringify(id % 2 ? { id, text: "x" } : { id }));
  const parser = parserWith({ inlineBytes: 0 });
  for (const file of [table(4500), { name: "a.jsonl", bytes: Buffer.from(records.join("\n")) }]) {
    expect(await parser.parse(file)).toEqual(await parseFile(file));
  }
});

test("a file that takes too long is stopped, while a small text file needs no worker", async () => {
  const parser = parserWith({ milliseconds: 1 });
  await expect(parser.parse(table(1_000_000))).rejects.toThrow(/^big\.csv takes more than/);
  expect((await parser.parse(table(2))).documents).toHaveLength(1);
});

test("a file that fills the heap is stopped, and the next is read", async () => {
  const parser = parserWith({ memoryBytes: 64 * MEGABYTE });
  await expect(parser.parse(table(2_000_000))).rejects.toThrow(/^big\.csv needs more than 64 MB/);
  expect((await parser.parse(page)).documents[0]?.text).toContain("Hello");
});

test("a PDF whose stream inflates outside the heap is stopped", async () => {
  const bytes = pdfFile([Buffer.concat([Buffer.alloc(150 * MEGABYTE, " "), Buffer.from(pdfLine("End", 100))])]);
  const parsing = parserWith({ memoryBytes: 48 * MEGABYTE }).parse({ name: "bomb.pdf", bytes });
  await expect(parsing).rejects.toThrow(/^bomb\.pdf needs more than 48 MB/);
});

test("a signal stops a file in the middle", async () => {
  const stop = new AbortController();
  const parsing = parserWith({}).parse(table(1_000_000), stop.signal);
  stop.abort(new Error("Enough"));
  await expect(parsing).rejects.toThrow("Enough");
});
