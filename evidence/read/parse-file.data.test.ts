import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parsed } from "../../testing/files.js";
import { isByOcr } from "../location.js";
import { createFileParser } from "./file-parser.js";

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

test.each(index.filter((known) => !readable.includes(known)))("$file is read by OCR", async ({ file }) => {
  const parser = createFileParser();
  const { documents } = await parser.parse({ name: file, bytes: read(file) }).finally(parser.close);
  expect(documents[0]?.text).toContain("Permit me to introduce you to the facility of facsimile transmission.");
  expect(documents[0]?.sections.every(isByOcr)).toBe(true);
});

test.each([
  ["asciidoc_02.asciidoc", "Header 1: Value 3; Header 2: Value 4"],
  ["eml_simple.eml", "From: Alice Example <alice@example.com>"],
  ["fake-doc.rtf", "Column 1: Row 2, Cell 1; Column 2: Row 2, Cell 2"],
  ["legacy_sample.doc", "3. Use sun cream"],
  ["odf_presentation_01.odp", "## Second slide title"],
  ["odf_table_with_title_01.ods", "Year: 2024; Freshwater Ducks: 180"],
  ["powerpoint_sample.pptx", "3. List item6"],
  ["test.epub", "# Chapter 2: More Content"],
  ["test.xls", "ColA: 9; ColB: 10; ColC: 11; ColD: 12"],
  ["test_outlook_msg.msg", "This is the body of the test email message"],
  ["text_document_01.odt", "2. numbered list 2"],
  ["xlsx_02_sample_sales_data.xlsm", "Product: Widget B; Date: 2024-01-02; Quantity: 10; Revenue: 12000"],
])("%s yields a line that a person sees in it", async (file, line) => {
  expect((await parsed(file, readFileSync(join(root, "more-documents", file)))).text.split("\n")).toContain(line);
});
