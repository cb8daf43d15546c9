import { CsvError, type Options, parse } from "csv-parse/sync";
import { layOut } from "./blocks.js";
import { decode } from "./decode.js";
import { cell } from "./grid.js";
import { type ParsedDocument, type SourceFile, unreadable, type Warn } from "./reader.js";
import { tableBlocks } from "./table.js";

/** In order of preference: a comma is the likeliest of them to stand inside a value. */
const DELIMITERS = ["\t", ";", "|", ","];
const LENIENT: Options = { relax_column_count: true, relax_quotes: true, record_delimiter: "\n" };

export async function readCsv(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const whole = await decode(file, warn);
  const [hint = "", declared] = /^"?sep=(.)"?[,;\t]*\n/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const records = parseRecords(text, declared ?? detectDelimiter(text), file);
  const rows = records.map((values, index) => ({
    number: index + 1,
    cells: values.map((value) => cell(unwrap(value))),
  }));
  return [layOut(tableBlocks(rows))];
}

function parseRecords(text: string, delimiter: string, file: SourceFile): string[][] {
  try {
    return parse(text, { ...LENIENT, delimiter, ltrim: true });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // Tab-separated files are seldom quoted, so there a lone quotation mark is part of its value.
    if (delimiter === "\t") return parse(text, { ...LENIENT, delimiter, quote: false });
    const row = Number(error.records) + 1;
    throw unreadable(file, `has a quotation mark in row ${row} that is never closed. Close it, or double it.`);
  }
}

/** The delimiter that splits the most lines into one same number of fields. */
function detectDelimiter(text: string): string {
  const unquoted = text.slice(0, 32_768).replace(/(?<=^|[\t;|,] ?)"(?:[^"]|"")*"/gm, "_");
  const lines = unquoted.split("\n", 200).filter((line) => line.trim());
  const scores = DELIMITERS.map((delimiter) => {
    const linesByWidth = new Map<number, number>();
    for (const line of lines) {
      const width = line.split(delimiter).length;
      if (width > 1) linesByWidth.set(width, (linesByWidth.get(width) ?? 0) + 1);
    }
    return Math.max(0, ...linesByWidth.values());
  });
  const best = Math.max(...scores);
  return (best > 0 && DELIMITERS[scores.indexOf(best)]) || ",";
}

/** Exports write `="007"` to make Excel keep the zeros, and csv-parse leaves the quotes on when a space follows. */
function unwrap(value: string): string {
  return (/^="(.*)"$/.exec(value) ?? /^"([^"]*)" +$/.exec(value))?.[1] ?? value;
}
