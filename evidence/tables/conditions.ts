import { FourfoldError } from "../../core/errors.js";
import { amountOf, converted, writtenAmount } from "./amounts.js";
import { type Column, isBlank } from "./columns.js";
import { dateOf, readsBothWays } from "./days.js";
import { type Condition, plain } from "./query.js";
import type { Row } from "./table.js";

/** Whether a row meets a condition, or undefined if its cell cannot be compared. */
export type Test = (row: Row) => boolean | undefined;

const HOLDS = {
  "<": (order: number) => order < 0,
  "<=": (order: number) => order <= 0,
  ">": (order: number) => order > 0,
  ">=": (order: number) => order >= 0,
};
const COLLATOR = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

export function testOf({ op, value: values }: Condition, column: Column): Test {
  const tests = values.map((value) => testOne(op === "!=" ? "=" : op, value, column));
  return (row) => {
    const results = tests.map((test) => test(row));
    if (results.includes(true)) return op !== "!=";
    return results.includes(undefined) ? undefined : op === "!=";
  };
}

function testOne(op: Exclude<Condition["op"], "!=">, value: string, column: Column): Test {
  const wanted = plain(value);
  if (op === "contains") return (row) => plain(column.text(row)).includes(wanted);
  if (op === "=" && !wanted) return (row) => isBlank(column.text(row));
  const compare = comparisonWith(value, column);
  if (op === "=") {
    // A cell may list several values. A code such as 007 is not the number 7.
    const isSame = (row: Row): boolean =>
      [column.text(row), ...column.text(row).split("; ")].some((part) => plain(part) === wanted);
    const isValue = (row: Row): boolean => column.kind !== "text" && !/^0\d+$/.test(column.text(row));
    return (row) => isSame(row) || (isValue(row) && compare?.(row) === 0);
  }
  if (!compare) {
    const form = column.kind === "date" ? "a date such as 2024-03-31" : "a number";
    throw new FourfoldError("invalid_input", `Compare "${column.name}" with ${form}.`);
  }
  return (row) => {
    if (isBlank(column.text(row))) return false;
    const order = compare(row);
    return order === undefined ? undefined : HOLDS[op](order);
  };
}

function comparisonWith(value: string, column: Column): ((row: Row) => number | undefined) | undefined {
  if (column.kind === "date") {
    const period = /^\d{4}$/.test(value) ? value : readsBothWays(value) ? undefined : dateOf(value, "day");
    if (!period) return undefined;
    return (row) => {
      const date = column.date(row)?.slice(0, period.length);
      // A month is neither before nor after one of its days.
      if (date === undefined || (date.length < period.length && period.startsWith(date))) return undefined;
      return COLLATOR.compare(date, period);
    };
  }
  const written = writtenAmount(value);
  if (!written) return column.kind === "text" ? (row) => COLLATOR.compare(column.text(row), value) : undefined;
  const given = amountOf(written, ".");
  const wanted = { ...given, unit: given.unit || column.unit };
  return (row) => {
    const amount = column.amount(row);
    const alike = amount && (column.unit || amount.unit ? converted(amount, wanted.unit) : amount);
    return alike?.value.compare(wanted.value);
  };
}

export type SortKey = string | number;

/** What a row is sorted by. Undefined for a cell that has no place in the column's order. */
export function sortKeyOf(column: Column, row: Row): SortKey | undefined {
  if (isBlank(column.text(row))) return undefined;
  if (column.kind === "date") return column.date(row);
  if (column.kind === "text") return column.text(row);
  const amount = column.amount(row);
  return amount?.unit === column.unit ? amount.value.valueOf() : undefined;
}

/** Sorts by key, with the keyless last. A limit keeps those that tie with the last one. */
export function ranked<Item extends { key?: SortKey }>(items: Item[], descending: boolean, limit?: number): Item[] {
  const compare = (a: SortKey, b: SortKey): number =>
    typeof a === "number" && typeof b === "number" ? a - b : COLLATOR.compare(String(a), String(b));
  const sorted = items.toSorted(({ key: a }, { key: b }) =>
    a === undefined || b === undefined
      ? Number(a === undefined) - Number(b === undefined)
      : compare(a, b) * (descending ? -1 : 1),
  );
  const last = limit === undefined ? undefined : sorted[limit - 1]?.key;
  return sorted.filter(
    ({ key }, index) => limit === undefined || index < limit || (last !== undefined && key === last),
  );
}
