import { messageOf } from "../../core/errors.js";
import { type Block, heading, layOut, oneLine, row } from "./blocks.js";
import { decode } from "./decode.js";
import { cell } from "./grid.js";
import { outline } from "./markdown.js";
import { readMetadata } from "./metadata.js";
import { type ParsedDocument, type SourceFile, unreadable, type Warn } from "./reader.js";
import { ignoredRestrictions, nestedRoles } from "./restrictions.js";
import { tableBlocks } from "./table.js";

type Fields = Record<string, unknown>;

const DOCUMENT_KEYS = ["id", "_id", "text", "sourceType", "date", "url"];
const LONGEST_PATH = 200;
const STRING_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.]{15,}(?:[eE][-+]?\d+)?/g;

export async function readJson(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  return readValue(parseValues(await decode(file, warn), file), file, warn);
}

/** Records shaped `{ id, title, text }` become documents of their own. Everything else becomes rows of one more. */
export async function readValue(value: unknown, file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const documents = new Map<string, ParsedDocument>();
  const blocks: Block[] = [];

  function addRecords(records: unknown[]): void {
    if (records.length > 1 && records.every(isFlatList)) {
      const grid = records.map((values, index) => ({
        number: index + 1,
        cells: values.map((value) => cell(String(value ?? ""))),
      }));
      for (const block of tableBlocks(grid)) blocks.push(block);
      return;
    }
    records.forEach((record, index) => {
      if (!isDocument(record)) {
        const ignored = isFields(record) && typeof record.text === "string" && ignoredRestrictions(record, ["role"]);
        if (ignored) warn(ignored);
        const fields = flatten(record, "");
        if (fields.length > 0) blocks.push(row(index + 1, fields));
        return;
      }
      const id = String(record.id ?? record._id);
      if (documents.has(id)) throw unreadable(file, `has two records with the id "${id}". Give each its own id.`);
      documents.set(id, {
        ...readMetadata(record, file, warn),
        id,
        text: record.text,
        sections: [],
      });
    });
  }

  if (!isFields(value) || isDocument(value)) addRecords(Array.isArray(value) ? value : [value]);
  else {
    const { own, tables } = splitTables(value, "");
    addRecords(own.map(([name, field]) => ({ [name]: field })));
    for (const [name, records] of tables) {
      if (!records.every(isDocument))
        blocks.push({ kind: "prose", text: blocks.length > 0 ? "\n" : "" }, heading(2, name));
      addRecords(records);
    }
  }
  for (const document of documents.values()) document.sections = (await outline(document.text)).sections;
  return [...documents.values(), layOut(blocks)];
}

/** People save either layout under either extension, so the content decides between JSON and JSON Lines. */
function parseValues(text: string, file: SourceFile): unknown {
  const linesExpected = !/\.json$/i.test(file.name);
  try {
    const value = parseExactly(text);
    return linesExpected && !Array.isArray(value) ? [value] : value;
  } catch (wholeError) {
    let parsedLines = 0;
    return text.split("\n").map((line, index) => {
      try {
        if (!line.trim()) return null;
        const value = parseExactly(line);
        parsedLines++;
        return value;
      } catch {
        const place = linesExpected || parsedLines > 0 ? `line ${index + 1}` : oneLine(messageOf(wholeError));
        throw unreadable(file, `is not valid JSON (${place}). Correct it, then ingest it again.`);
      }
    });
  }
}

/** JSON.parse would round a long number, such as an account's, so those are read as text. */
function parseExactly(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!/\d[\d.]{15}/.test(text)) return value;
  return JSON.parse(text.replace(STRING_OR_LONG_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

/** Separates an object's lists of records, at any depth, from its other fields. */
function splitTables(fields: Fields, path: string): { own: [string, unknown][]; tables: [string, unknown[]][] } {
  const parts = Object.entries(fields).map(([key, value]): ReturnType<typeof splitTables> => {
    const name = join(path, key);
    if (Array.isArray(value) && value.some(isNested)) return { own: [], tables: [[name, value]] };
    if (isFields(value) && Object.values(value).some(isNested)) return splitTables(value, name);
    return { own: [[name, value]], tables: [] };
  });
  return { own: parts.flatMap((part) => part.own), tables: parts.flatMap((part) => part.tables) };
}

function flatten(value: unknown, path: string): [string, string][] {
  if (Array.isArray(value) && !value.some(isNested))
    return flatten(value.filter((item) => item !== null).join(", "), path);
  if (Array.isArray(value)) return value.flatMap((item, index) => flatten(item, join(path, String(index + 1))));
  if (isFields(value)) return Object.entries(value).flatMap(([key, item]) => flatten(item, join(path, key)));
  const text = oneLine(String(value ?? ""));
  return text ? [[path, text]] : [];
}

function join(path: string, key: string): string {
  return `${path && `${path}.`}${oneLine(key)}`.slice(-LONGEST_PATH);
}

/** A record with fields of its own beside `id` and `text` is a row, unless a title or roles mark it as a document. */
function isDocument(value: unknown): value is Fields & { text: string } {
  if (!isFields(value) || typeof value.text !== "string") return false;
  const id = value.id ?? value._id;
  if (typeof id !== "number" && (typeof id !== "string" || !id.trim())) return false;
  return (
    "title" in value ||
    "roles" in value ||
    nestedRoles(value) !== undefined ||
    Object.keys(value).every((key) => DOCUMENT_KEYS.includes(key))
  );
}

function isFlatList(value: unknown): value is unknown[] {
  return Array.isArray(value) && !value.some(isNested);
}

function isFields(value: unknown): value is Fields {
  return isNested(value) && !Array.isArray(value);
}

function isNested(value: unknown): boolean {
  return typeof value === "object" && value !== null;
}
