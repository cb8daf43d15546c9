import { createPacer } from "../pacer.js";
import { type Column, columnsOf, isBlank } from "./columns.js";
import { ranked, type SortKey, sortKeyOf, testOf } from "./conditions.js";
import { measure } from "./measures.js";
import { columnNamed, plain, type TableQuery } from "./query.js";
import { nameRows, type Row, type Table } from "./table.js";
import { type Totals, totalsOf } from "./totals.js";

export interface TableAnswer {
  /** What was asked and what came of it, a statement to a line. */
  lines: string[];
  /** The rows that it rests on, in the order of the answer. */
  rows: Row[];
  /** Why it may be wrong or incomplete, in words for the requester. */
  doubts: string[];
}

/** One line of a list or of a grouping. */
interface Entry {
  text: string;
  key?: SortKey;
  rows: Row[];
}

interface Working {
  query: TableQuery;
  columns: Column[];
  doubts: Set<string>;
}

/** Rows or groups that a query of a table lists. @limit Answers */
export const MAX_LISTED = 100;
const MAX_LIST_LENGTH = 20_000;

/** Filters, groups, computes and sorts, in exact fractions. Throws `invalid_input` for a query that does not fit. */
export async function runQuery(table: Table, query: TableQuery): Promise<TableAnswer> {
  const columns = await columnsOf(table);
  const totals = await totalsOf(table.rows, columns);
  const working = { query, columns, doubts: new Set<string>() };
  const matching = await filter(table.rows, totals, working);
  const records = matching.filter((row) => !totals.sure.has(row));
  // A query that finds only total rows by their name was asking for them.
  const asksByName = query.where.some(
    ({ column, op }) => /^(?:=|contains)$/.test(op) && columnNamed(columns, column).kind === "text",
  );
  const rows = records.length === 0 && asksByName ? matching : records;
  if (table.mayBePart)
    working.doubts.add("The table may go on elsewhere in its document, and only this part was read.");
  const [top] = table.rows;
  if (table.isUnnamed && top && rows.length > 1 && rows.includes(top) && !/\p{N}/u.test(top.cells.join()))
    working.doubts.add(`${nameRows([top])} may be the header and not a row, but was counted.`);
  doubtRows(rows, table.rows, totals, working);

  const size = table.rows.length - totals.sure.size;
  const conditions = query.where.map(({ column, op, value }) => {
    return `${columnNamed(columns, column).name} ${op} ${value.map((each) => JSON.stringify(each)).join(" or ")}`;
  });
  const lines = [
    conditions.length > 0
      ? `Of all ${size} rows, those where ${conditions.join(" and ")}: count = ${rows.length}`
      : `All rows: count = ${rows.length}`,
  ];
  const leftOut = rows === records ? matching.filter((row) => totals.sure.has(row)) : [];
  if (leftOut.length > 0) lines.push(`Left out, as totals of other rows: ${nameRows(leftOut)}`);

  if (query.groupBy.length === 0 && query.compute.length > 0) {
    const measured = query.sort ? (await listed(rows, working)).flatMap((entry) => entry.rows) : rows;
    if (measured.length < rows.length) lines.push(`Of the first ${measured.length}, ${orderOf(query, columns)}:`);
    const results = (await measureAll(measured, working)).filter(({ text }) => !text.startsWith("count ="));
    return { lines: [...lines, ...results.map(({ text }) => text)], rows: measured, doubts: [...working.doubts] };
  }
  const entries = query.groupBy.length > 0 ? await grouped(rows, working) : await listed(rows, working);
  const shown = fitting(entries, query);
  if (query.sort)
    lines.push(`${query.limit ? `The first ${entries.length}, ties included` : "All"}, ${orderOf(query, columns)}:`);
  if (shown.length < entries.length)
    working.doubts.add(`The list is cut: it has only the first ${shown.length} of ${entries.length}.`);
  return {
    lines: [...lines, ...shown.map(({ text }) => `- ${text}`)],
    rows: inTurn(shown),
    doubts: [...working.doubts],
  };
}

async function filter(rows: Row[], totals: Totals, working: Working): Promise<Row[]> {
  const pace = createPacer();
  const tests = working.query.where.map((condition) => {
    const column = columnNamed(working.columns, condition.column);
    if (condition.op !== "contains" && column.doubt) working.doubts.add(column.doubt);
    return { column, test: testOf(condition, column), unread: [] as Row[] };
  });
  const matching: Row[] = [];
  for (const row of rows) {
    const results = tests.map(({ test }) => test(row));
    if (results.every(Boolean)) matching.push(row);
    else if (!results.includes(false) && !totals.sure.has(row)) tests[results.indexOf(undefined)]?.unread.push(row);
    await pace();
  }
  for (const { column, unread } of tests) doubtCells(column, unread, working);
  return matching;
}

async function listed(rows: Row[], working: Working): Promise<Entry[]> {
  const { columns, query } = working;
  const by = query.sort && columnNamed(columns, query.sort.by ?? query.compute[0]?.column ?? columns[0]?.name ?? "");
  const wanted = new Set([columns[0], by, ...query.show.map((name) => columnNamed(columns, name))]);
  const shown = columns.filter((column) => query.show.length === 0 || wanted.has(column));
  const pace = createPacer();
  const entries: Entry[] = [];
  for (const row of rows) {
    const fields = shown.flatMap((column) => (column.text(row) ? `${column.name}: ${column.text(row)}` : []));
    entries.push({ text: fields.join("; "), key: by && sortKeyOf(by, row), rows: [row] });
    await pace();
  }
  if (!by) return entries;
  if (by.doubt) working.doubts.add(by.doubt);
  const keyless = entries.flatMap((entry) => (entry.key === undefined ? entry.rows : []));
  doubtCells(
    by,
    keyless.filter((row) => !isBlank(by.text(row))),
    working,
  );
  return ranked(entries, query.sort?.descending ?? false, query.limit);
}

async function grouped(rows: Row[], working: Working): Promise<Entry[]> {
  const { columns, query } = working;
  const by = query.groupBy.map((name) => columnNamed(columns, name));
  for (const { doubt } of by) if (doubt) working.doubts.add(doubt);
  const pace = createPacer();
  const groups = new Map<string, { name: string; rows: Row[] }>();
  for (const row of rows) {
    const name = by.map((column) => `${column.name}: ${groupOf(column, row, query.period)}`).join("; ");
    const group = groups.get(plain(name)) ?? { name, rows: [] };
    groups.set(plain(name), group);
    group.rows.push(row);
    await pace();
  }
  const sorter = sorterOf(query, columns);
  const entries: Entry[] = [];
  for (const { name, rows: members } of groups.values()) {
    const results = await measureAll(members, working);
    const key = sorter && members[0] ? sortKeyOf(sorter, members[0]) : results[leadingMeasure(query)]?.key;
    entries.push({ text: [name, ...results.map(({ text }) => text)].join("; "), key, rows: members });
    await pace();
  }
  return query.sort ? ranked(entries, query.sort.descending, query.limit) : entries;
}

function groupOf(column: Column, row: Row, period: TableQuery["period"]): string {
  const date = column.kind === "date" ? column.date(row) : undefined;
  if (!date) return column.text(row) || "(empty)";
  if (period === "quarter") return `${date.slice(0, 4)} Q${Math.ceil(Number(date.slice(5, 7)) / 3)}`;
  return date.slice(0, period === "year" ? 4 : period === "month" ? 7 : 10);
}

async function measureAll(rows: Row[], working: Working): Promise<{ text: string; key?: SortKey }[]> {
  const { columns, query, doubts } = working;
  const results = [];
  for (const each of query.compute.length > 0 ? query.compute : [{ fn: "count" as const }]) {
    const result = await measure(each, rows, columns);
    const [column, factor] = [each.column, each.times].map((name) => (name ? columnNamed(columns, name) : undefined));
    results.push(result);
    if (!column || each.fn === "count" || each.fn === "distinct") continue;
    for (const doubt of [column.doubt, factor?.doubt]) if (doubt) doubts.add(doubt);
    doubtCells(column, result.unread, working);
    if (result.isSplit)
      doubts.add(`The rows give "${column.name}" in units that do not convert, so each is taken apart.`);
  }
  return results;
}

/** The column that groups are sorted by, if it is one that they are grouped by. */
function sorterOf({ sort, groupBy }: TableQuery, columns: Column[]): Column | undefined {
  const name = groupBy.find((each) => plain(each) === plain(sort?.by ?? ""));
  return name === undefined ? undefined : columnNamed(columns, name);
}

function leadingMeasure({ sort, compute }: TableQuery): number {
  const wanted = plain(sort?.by ?? "");
  return Math.max(
    0,
    compute.findIndex(({ fn, column = "" }) => wanted && (wanted === fn || wanted === plain(column))),
  );
}

function orderOf(query: TableQuery, columns: Column[]): string {
  const { sort, groupBy, compute } = query;
  const { fn = "count", column = undefined } = compute[leadingMeasure(query)] ?? {};
  const measured = column ? `${fn} of ${columnNamed(columns, column).name}` : fn;
  const by =
    groupBy.length > 0
      ? (sorterOf(query, columns)?.name ?? measured)
      : columnNamed(columns, sort?.by ?? compute[0]?.column ?? columns[0]?.name ?? "").name;
  return `by ${by} from the ${sort?.descending ? "highest" : "lowest"}`;
}

/** A limit with no order picks rows at random, and so cuts the list as a lack of room does. */
function fitting(entries: Entry[], { sort, limit }: TableQuery): Entry[] {
  let room = MAX_LIST_LENGTH;
  return entries.slice(0, Math.min(MAX_LISTED, (!sort && limit) || MAX_LISTED)).filter(({ text }, index) => {
    room -= text.length;
    return room >= 0 || index === 0;
  });
}

/** A row from each entry in turn, so that every group has some among the first, which are cited. */
function inTurn(entries: Entry[]): Row[] {
  const turns = entries.flatMap(({ rows }) => rows.map((row, turn) => ({ row, turn })));
  return turns.sort((a, b) => a.turn - b.turn).map(({ row }) => row);
}

function doubtCells(column: Column, unread: Row[], { doubts }: Working): void {
  if (unread.length > 0)
    doubts.add(`"${column.name}" could not be read or compared for ${nameRows(unread)}, left out.`);
}

function doubtRows(used: Row[], all: Row[], totals: Totals, { columns, doubts }: Working): void {
  const possible = used.length > 1 ? used.filter((row) => totals.possible.has(row)) : [];
  if (possible.length > 0) doubts.add(`${nameRows(possible)} may be a total of other rows, but was counted.`);
  const unsure = all.filter(({ isUnsure }) => isUnsure);
  if (unsure.length > 0) doubts.add(`It is not clear which column each value belongs to for ${nameRows(unsure)}.`);
  const notes = columns.length > 2 ? used.filter(({ cells }) => cells.filter(Boolean).length === 1) : [];
  if (notes.length > 0) doubts.add(`${nameRows(notes)} may be a note and not a row, but was counted.`);
}
