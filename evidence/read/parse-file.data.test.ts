import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parsed } from "../../testing/files.js";

interface Known {
  file: string;
  contains: string;
  in_footnote?: string;
  text_layer?: boolean;
}

const root = process.env.FOURFOLD_TEST_DATA;
if (!root) throw new Error("Set FOURFOLD_TEST_DATA to the folder of public data sets.");
const read = (file: string) => readFileSync(join(root, "documents", file));
const index = read("index.jsonl")
  .toString()
  .trim()
  .split("\n")
  .map((line): Known => JSON.parse(line));
const readable = index.filter(({ text_layer }) => text_layer !== false);
const isCsv = ({ file }: Known) => file.endsWith(".csv");

test.each(readable.filter((known) => !isCsv(known)))("$file yields its known text", async (known) => {
  const { text } = await parsed(known.file, read(known.file));
  expect(text).toContain(known.contains);
  expect(text).toContain(known.in_footnote ?? known.contains);
});

test.each(readable.filter(isCsv))("$file yields its known line as one row of named values", async (known) => {
  const { located } = await parsed(known.file, read(known.file));
  const values = located.map(([, line]) => line!.split("; ").map((field) => field.split(": ")[1]));
  expect(values).toContainEqual(known.contains.split(","));
});

test.each(index.filter((known) => !readable.includes(known)))("$file is named as a scan", async ({ file }) => {
  await expect(parsed(file, read(file))).rejects.toThrow(`${file} has no text layer`);
});
