// The readers store a table as lines of `Name: value; Name: value`. Nothing else marks its cells, so the names are
// told from the values by how they recur.
import type { Section, StoredDocument } from "../document.js";
import { numberIn, withoutNumbers } from "../location.js";
import { createPacer } from "../pacer.js";
import { type Row, type Table, tableOf } from "./table.js";

type Field = [name: string, value: string];

interface Line {
  section: Section;
  fields: Field[];
}

const FIELD = /^(.{1,200}?): (.+)$/s;

/** The label of a group of rows is no longer than this. */
const MAX_GAP = 300;

export async function namedRowTables({ text, sections }: Pick<StoredDocument, "text" | "sections">): Promise<Table[]> {
  const pace = createPacer();
  const runs: Line[][] = [];
  for (const section of sections) {
    if (section.kind !== "row") continue;
    const line = { section, fields: text.slice(section.start, section.end).split("; ").map(fieldOf) };
    const last = runs.at(-1)?.at(-1)?.section;
    if (last && section.start === last.end + 1 && numberOf(section) > numberOf(last)) runs.at(-1)?.push(line);
    else runs.push([line]);
    await pace();
  }
  const joined: Line[][][] = [];
  for (const run of runs) {
    const before = joined.at(-1);
    if (before && continues(before.at(-1) ?? [], run, text)) before.push(run);
    else joined.push([run]);
  }
  const tables: Table[] = [];
  for (const parts of joined) tables.push(await readLines(parts.flat(), text));
  return tables;
}

function fieldOf(piece: string): Field {
  const [, name = "", value = piece] = FIELD.exec(piece) ?? [];
  return [name, value];
}

function numberOf({ location }: Section, of: "page" | "row" = "row"): number {
  return numberIn(location, of) ?? 0;
}

/** A table goes on after the label of a group, or on the next page, with the same columns. */
function continues(above: Line[], below: Line[], text: string): boolean {
  const [last, first] = [above.at(-1)?.section, below[0]?.section];
  if (!last || !first) return false;
  const gap = text.slice(last.end, first.start);
  const turnsPage = numberOf(first, "page") === numberOf(last, "page") + 1 && !gap.trim();
  if (gap.length > MAX_GAP || /^#/m.test(gap) || !(turnsPage || numberOf(first) > numberOf(last))) return false;
  const [ours, theirs] = [namesIn(above), namesIn(below)];
  const shared = [...theirs.keys()].filter((name) => ours.has(name)).length;
  return shared * 2 > Math.max(ours.size, theirs.size);
}

/** How many lines have each name. */
function namesIn(lines: Line[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { fields } of lines) {
    for (const name of new Set(fields.map(([each]) => each))) if (name) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return counts;
}

async function readLines(lines: Line[], text: string): Promise<Table> {
  const counts = namesIn(lines);
  const rowOf = ({ section: { start, end, location } }: Line, cells: string[]): Row => {
    const section = withoutNumbers(location).split(" > ").at(-1);
    return { start, end, location, section, cells };
  };
  // With no name that recurs, the rows are keys with their values, or the table had no header.
  if (counts.size === 0 || (lines.length > 1 && ![...counts.values()].some((count) => count > 1))) {
    const isKeyed = counts.size * 2 > lines.length;
    const rows = lines.map((line) => {
      const written = text.slice(line.section.start, line.section.end);
      return rowOf(line, isKeyed ? fieldOf(written) : written.split("; "));
    });
    const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
    const names = Array.from({ length: width }, (_, at) => (isKeyed ? (at ? "Value" : "Name") : `Column ${at + 1}`));
    // Such a row does not say which of its cells were empty.
    const marked = rows.map((row) => ({ ...row, isUnsure: row.cells.length < width }));
    return { ...tableOf(names, marked), isUnnamed: true };
  }

  const hasLabels = lines.some(({ fields }) => fields.length > 1 && !fields[0]?.[0]);
  const keys = [""];
  const names = new Map([["", ""]]);
  const records: Map<string, string>[] = [];
  const pace = createPacer();
  for (const { fields } of lines) {
    const record = new Map<string, string>();
    let last = "";
    for (const [at, [name, value]] of fields.entries()) {
      // "Less: tax" is a label, where the other rows begin with one.
      if (!name || (at === 0 && hasLabels && counts.get(name) === 1)) {
        record.set(last, [record.get(last), name ? `${name}: ${value}` : value].filter(Boolean).join("; "));
        continue;
      }
      let key = name;
      while (record.has(key)) key += "\n";
      if (!names.has(key)) keys.splice(keys.indexOf(last) + 1, 0, key);
      names.set(key, name);
      record.set(key, value);
      last = key;
    }
    records.push(record);
    await pace();
  }

  // Where a name stands twice in only some rows, a cell was empty or a value looks like a field.
  const repeated = keys.filter((key) => key.endsWith("\n"));
  const rare = new Set(
    repeated.filter((key) => records.filter((record) => record.has(key)).length * 2 <= lines.length),
  );
  const isUnsure = (record: Map<string, string>): boolean =>
    repeated.some((key) => record.has(key.trimEnd()) && record.has(key) === rare.has(key));
  const prefixes = keys.map((key) => (key ? sharedPrefix(records.flatMap((record) => record.get(key) ?? [])) : ""));
  const rows = lines.map((line, index) => {
    const record = records[index] ?? new Map<string, string>();
    const cells = keys.map((key, at) => (record.get(key) ?? "").slice(prefixes[at]?.length));
    return { ...rowOf(line, cells), isUnsure: isUnsure(record) };
  });
  const columns = keys.map((key, at) => [names.get(key), prefixes[at]?.slice(0, -2)].filter(Boolean).join(": "));
  return tableOf(columns, rows);
}

/** The rest of a name that has a colon in it, as "Q1: Sales" has. */
function sharedPrefix(values: string[]): string {
  const prefix = /^.+?: /.exec(values[0] ?? "")?.[0] ?? "";
  return values.length > 1 && values.every((value) => value.startsWith(prefix)) ? prefix : "";
}
