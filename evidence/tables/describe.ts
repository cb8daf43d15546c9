import { terms } from "../../language/terms.js";
import { fold } from "../../language/words.js";
import { createPacer } from "../pacer.js";
import { columnsOf } from "./columns.js";
import type { Row, Table } from "./table.js";

const MAX_COLUMNS = 60;
const MAX_VALUES = 12;
const MAX_VALUE_LENGTH = 40;

/** A line for each column: its kind and unit, and its values if it has few. */
export async function describeColumns(table: Table): Promise<string[]> {
  const columns = await columnsOf(table);
  const lines = columns.slice(0, MAX_COLUMNS).map(({ name, kind, unit, text }) => {
    const values = kind === "text" ? [...new Set(table.rows.map(text))].filter(Boolean) : [];
    const areFew =
      values.length > 0 && values.length <= MAX_VALUES && values.every(({ length }) => length <= MAX_VALUE_LENGTH);
    return `- ${JSON.stringify(name)}: ${[kind, unit, areFew && `one of ${JSON.stringify(values)}`].filter(Boolean).join(", ")}`;
  });
  return columns.length > MAX_COLUMNS ? [...lines, `and ${columns.length - MAX_COLUMNS} more columns`] : lines;
}

/** The rows that have every word which `row` shares with what was asked. Search cannot tell these apart. Stops at `most`. */
export async function rowsLike(row: Row, asked: string, among: Row[], most: number): Promise<Row[]> {
  const termsOf = ({ cells }: Row): string[] => terms(cells.join("\n"), "english");
  const wanted = new Set(terms(asked, "english"));
  const shared = termsOf(row).filter((term) => wanted.has(term));
  // Stemming every row of a long table would be slow.
  const beginnings = shared.flatMap((term) => /^\p{L}{3}/u.exec(term) ?? []);
  const pace = createPacer();
  const found: Row[] = [];
  for (const other of among) {
    if (found.length === most) break;
    const text = fold(other.cells.join("\n"));
    const theirs = beginnings.every((beginning) => text.includes(beginning)) ? termsOf(other) : undefined;
    if (theirs && shared.every((term) => theirs.includes(term))) found.push(other);
    await pace();
  }
  return found;
}
