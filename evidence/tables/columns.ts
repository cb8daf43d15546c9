import { calendarDates } from "../../language/figures/dates.js";
import { UNITS } from "../../language/figures/units.js";
import { rarity } from "../../language/rarity.js";
import { createPacer } from "../pacer.js";
import {
  type Amount,
  amountOf,
  converted,
  type DecimalMark,
  isAmbiguous,
  marksOf,
  unitNamed,
  type WrittenAmount,
  writtenAmount,
} from "./amounts.js";
import { type DateOrder, dateOf, orderOf, readsBothWays } from "./days.js";
import { LABEL, type Row, type Table } from "./table.js";

/** A column, and how its cells are read. A cell seldom says that by itself. */
export interface Column {
  name: string;
  kind: "number" | "date" | "text";
  /** Its commonest unit, to which others are converted. */
  unit: string;
  /** What had to be guessed about it. */
  doubt?: string;
  text(row: Row): string;
  amount(row: Row): Amount | undefined;
  date(row: Row): string | undefined;
}

/** What the table as a whole says of how it writes numbers and dates. */
interface Habits {
  marks: Set<DecimalMark>;
  orders: Set<DateOrder>;
  isEnglish: boolean;
}

interface Survey extends Omit<Habits, "isEnglish"> {
  kind: Column["kind"];
  units: Map<string, number>;
  ambiguous?: string;
}

const surveyed = new WeakMap<Table, Promise<Column[]>>();

/** It reads every cell, and so does it once for a table. */
export function columnsOf(table: Table): Promise<Column[]> {
  const columns = surveyed.get(table) ?? readColumns(table);
  surveyed.set(table, columns);
  return columns;
}

async function readColumns({ columns, rows }: Table): Promise<Column[]> {
  const surveys: Survey[] = [];
  for (const at of columns.keys()) surveys.push(await survey(rows.map(({ cells }) => cells[at] ?? "")));
  // A column that is named for a date, or that had no name, says nothing of the language.
  const names = columns.filter((name) => name !== LABEL && calendarDates(name).length === 0);
  const words = names.join(" ").match(/\p{L}{3,}/gu) ?? [];
  const habits = {
    marks: new Set(surveys.flatMap(({ kind, marks }) => (kind === "number" ? [...marks] : []))),
    orders: new Set(surveys.flatMap(({ kind, orders }) => (kind === "date" ? [...orders] : []))),
    isEnglish: words.filter((word) => rarity(word) < 3).length * 3 >= words.length * 2,
  };
  return surveys.map((found, at) => columnOf(columns[at] ?? "", at, found, habits));
}

/** A dash stands for an empty cell. */
export function isBlank(cell: string): boolean {
  return /^[\p{Sc}\s]*[-–—−]*[\s%]*$/u.test(cell);
}

async function survey(all: string[]): Promise<Survey> {
  const pace = createPacer();
  const cells = all.filter((cell) => !isBlank(cell));
  const found: Survey = { kind: "text", marks: new Set(), orders: new Set(), units: new Map() };
  const count = { dates: 0, numbers: 0 };
  const ambiguous: Partial<Record<Column["kind"], string>> = {};
  for (const cell of cells) {
    const isDate = dateOf(cell, "day") !== undefined;
    const amount = isDate ? undefined : writtenAmount(cell);
    if (isDate) {
      count.dates++;
      const order = orderOf(cell);
      if (order) found.orders.add(order);
      if (readsBothWays(cell)) ambiguous.date ??= cell;
    } else if (amount) {
      count.numbers++;
      const [mark, other] = marksOf(amount.digits);
      if (mark && !other && /[.,]/.test(amount.digits)) found.marks.add(mark);
      if (isAmbiguous(amount)) ambiguous.number ??= cell;
      if (amount.unit) found.units.set(amount.unit, (found.units.get(amount.unit) ?? 0) + 1);
    }
    await pace();
  }
  // Addresses begin with a number too, but what follows it differs in each.
  const hasUnits = [...found.units.keys()].filter((unit) => !UNITS.has(unit.toLowerCase())).length <= 2;
  if (count.dates > 0 && count.dates * 2 >= cells.length) found.kind = "date";
  else if (count.numbers > 0 && count.numbers * 2 >= cells.length && hasUnits) found.kind = "number";
  return { ...found, ambiguous: ambiguous[found.kind] };
}

function columnOf(name: string, at: number, found: Survey, habits: Habits): Column {
  const { kind, ambiguous = "" } = found;
  const [commonest] = [...found.units].sort((a, b) => b[1] - a[1]);
  const named = UNITS.get(/[([](?:in )?([^()[\]]+)[)\]]$/.exec(name)?.[1]?.toLowerCase() ?? "")?.name;
  const unit = kind === "number" ? unitNamed(named ?? commonest?.[0] ?? "") : "";
  const knownMark = only(found.marks.size > 0 ? found.marks : habits.marks);
  const knownOrder = only(found.orders.size > 0 ? found.orders : habits.orders);
  const mark = knownMark ?? (habits.isEnglish ? "." : ",");
  const order = knownOrder ?? (habits.isEnglish ? "month" : "day");

  const text = ({ cells }: Row): string => cells[at] ?? "";
  const inUnit = (written: WrittenAmount): Amount => {
    const amount = amountOf(written, mark);
    // Among several units, a bare number could be in any.
    if (!amount.unit) return named || found.units.size === 1 ? { ...amount, unit } : amount;
    return converted(amount, unit) ?? amount;
  };
  // "1,500" in an English table is no cause for doubt, unless the table has decimal commas too.
  const isPlain = habits.isEnglish && !habits.marks.has(",") && ambiguous.includes(",");
  const sample = writtenAmount(ambiguous);
  let doubt: string | undefined;
  if (kind === "date" && ambiguous && !knownOrder)
    doubt = `"${name}" does not show whether the day or the month comes first. "${ambiguous}" was read with the ${order} first.`;
  if (kind === "number" && sample && !knownMark && !isPlain)
    doubt = `"${name}" does not show which mark is its decimal point. "${ambiguous}" was read as ${amountOf(sample, mark).value.toString(20)}.`;
  return {
    ...{ name, kind, unit, doubt, text },
    amount(row) {
      const written = writtenAmount(text(row));
      return written && inUnit(written);
    },
    date: (row) => dateOf(text(row), order),
  };
}

function only<T>(choices: Set<T>): T | undefined {
  return choices.size === 1 ? [...choices][0] : undefined;
}
