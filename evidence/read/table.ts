import { type Block, labelled, paragraph, row } from "./blocks.js";
import { kindOf } from "./cell-kinds.js";
import { findTables } from "./find-tables.js";
import { asName, filledColumns, firstColumn, isMarked, keyedValues, repeats, type TableRow, texts } from "./grid.js";
import { type RowGroup, rowGroups } from "./row-groups.js";
import type { Head } from "./table-header.js";

type Field = [name: string, value: string];

/**
 * Writes each row on a line of its own, with every value after its column's name. Where rows would otherwise read
 * alike, as under two periods, each begins with the title or the label that tells it apart.
 */
export function tableBlocks(grid: TableRow[]): Block[] {
  const tables = findTables(grid);
  return tables.flatMap((table, index) => {
    const twins = tables
      .slice(Math.max(index - 4, 0), index + 5)
      .filter((other) => other !== table && areTwins(table, other));
    const lead = ownTitle(table, twins);
    const titles = table.titles.map((title) => texts(title).join(" "));
    const caption = tables.length > 1 ? titles.at(-1) : undefined;
    const blocks = [...titles.map(paragraph), ...bodyBlocks(table, columnNames(table.headers), lead)];
    return [...labelled(caption, blocks), { kind: "prose", text: "\n" } satisfies Block];
  });
}

/** Two tables read alike if they have the same columns, or begin with the same row. */
function areTwins(one: Head, other: Head): boolean {
  const names = ({ headers }: Head): string => texts(headers.at(-1)).join("\n");
  return (names(one) !== "" && names(one) === names(other)) || texts(one.body[0])[0] === texts(other.body[0])[0];
}

/** What the nearest title says that those of the table's twins do not. */
function ownTitle(table: Head, twins: Head[]): string | undefined {
  const others = twins.map(({ titles }) => titles.flatMap(texts));
  if (others.length === 0) return undefined;
  const isOwn = (text: string): boolean => !others.every((said) => said.includes(text));
  return table.titles.map((title) => texts(title).filter(isOwn).join(" ")).findLast(Boolean);
}

function bodyBlocks({ headers, body, titles }: Head, names: string[], lead: string | undefined): Block[] {
  const rows = body.filter((entry) => !headers.some((header) => repeats(entry, header)));
  const groups = rowGroups(rows);
  const records = groups.flatMap((group) => group.rows);
  // A name over an empty column would appear nowhere, and may be a value that was taken for a name.
  const used = new Set(filledColumns(records));
  const unused = names.filter((name, column) => name && !used.has(column));
  const fieldsOf = names.length > 0 ? (entry: TableRow) => namedFields(entry, names) : unnamedFields(records);
  const recurring = recurringKeys(groups);
  const blocks = groups.flatMap((group, index) => {
    // The first period of several often stands above the header, and the others between the rows.
    const label = group.label ?? (index === 0 && recurring.size > 0 ? texts(titles.at(-1)).join(" ") : undefined);
    const lines = group.rows.map((entry) => {
      const leads = [lead, recurring.has(texts(entry)[0]) && label !== lead ? label : undefined];
      return row(entry.number, [...leads.flatMap((text): Field[] => (text ? [["", text]] : [])), ...fieldsOf(entry)]);
    });
    const above = group.label ?? group.note;
    return labelled(group.label, above ? [{ kind: "prose", text: "\n" }, paragraph(above), ...lines] : lines);
  });
  return unused.length > 0 ? [paragraph(unused.join("; ")), ...blocks] : blocks;
}

/** The first values of rows that stand in more than one group. */
function recurringKeys(groups: RowGroup[]): Set<string | undefined> {
  const [seen, recurring] = [new Set<string | undefined>(), new Set<string | undefined>()];
  if (!groups.some(({ label }) => label)) return recurring;
  for (const { rows } of groups) {
    for (const key of new Set(rows.map((entry) => texts(entry)[0]))) (seen.has(key) ? recurring : seen).add(key);
  }
  return recurring;
}

function columnNames(headers: TableRow[]): string[] {
  const width = Math.max(0, ...headers.map(({ cells }) => cells.length));
  return Array.from({ length: width }, (_, column) =>
    asName(texts({ cells: headers.map(({ cells }) => cells[column]) }).join(" ")),
  );
}

/** A value that is merged across columns stands under each of their names, but not twice under one. */
function namedFields({ cells }: TableRow, names: string[]): Field[] {
  return cells.flatMap((found, at): Field[] =>
    found && !(found === cells[at - 1] && (names[at] ?? "") === (names[at - 1] ?? ""))
      ? [[names[at] ?? "", found.text]]
      : [],
  );
}

/** With no header, a row is named by its first cell if that is marked, or if words stand before one value each. */
function unnamedFields(rows: TableRow[]): (entry: TableRow) => Field[] {
  const pairs = rows.map(texts).filter((values) => values.length > 1);
  const keyed = pairs.every(([key = "", ...rest]) => rest.length === 1 && kindOf(key) === "word");
  return (entry) => {
    const [key = "", ...rest] = texts(entry);
    const isKey = rest.length > 0 && (keyed || (entry.cells[firstColumn(entry)]?.header && !isMarked(entry)));
    return keyedValues(entry) ?? [isKey ? [asName(key), rest.join("; ")] : ["", [key, ...rest].join("; ")]];
  };
}
