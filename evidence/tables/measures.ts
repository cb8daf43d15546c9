import Fraction from "fraction.js";
import { FourfoldError } from "../../core/errors.js";
import { UNITS } from "../../language/figures/units.js";
import { createPacer } from "../pacer.js";
import { type Amount, equalTo } from "./amounts.js";
import { type Column, isBlank } from "./columns.js";
import type { SortKey } from "./conditions.js";
import { columnNamed, type Measure, plain } from "./query.js";
import type { Row } from "./table.js";

export interface Measured {
  text: string;
  key?: SortKey;
  /** Rows whose cell holds something that is not a value of its column's kind. */
  unread: Row[];
  /** It is given for each unit apart, as they do not convert. */
  isSplit?: boolean;
}

export async function measure({ fn, column: name, times }: Measure, rows: Row[], columns: Column[]): Promise<Measured> {
  if (name === undefined) return { text: `count = ${rows.length}`, key: rows.length, unread: [] };
  const column = columnNamed(columns, name);
  const factor = times === undefined ? undefined : columnNamed(columns, times);
  const title = `${fn} of ${column.name}${factor ? ` × ${factor.name}` : ""}`;
  const filled = rows.filter((row) => [column, factor].every((each) => !each || !isBlank(each.text(row))));
  if (fn === "count" || fn === "distinct") {
    const count = fn === "count" ? filled.length : new Set(filled.map((row) => plain(column.text(row)))).size;
    return {
      text: `${fn === "count" ? "count" : "distinct values"} of ${column.name} = ${count}`,
      key: count,
      unread: [],
    };
  }
  if (column.kind === "date" && (fn === "min" || fn === "max")) {
    const key = filled
      .flatMap((row) => column.date(row) ?? [])
      .sort()
      .at(fn === "min" ? 0 : -1);
    return { text: `${title} = ${key ?? "none"}`, key, unread: filled.filter((row) => !column.date(row)) };
  }
  const unfit = [column, factor].find((each) => each && each.kind !== "number" && !rows.some(each.amount));
  if (unfit) throw new FourfoldError("invalid_input", `"${unfit.name}" holds no numbers, so it has no ${fn}.`);

  const currency = columns.find((each) => namesCurrency(each, filled));
  const byUnit = new Map<string, Fraction[]>();
  const unread: Row[] = [];
  const pace = createPacer();
  for (const row of filled) {
    const amount = product(column.amount(row), factor ? factor.amount(row) : { value: new Fraction(1), unit: "" });
    const unit = amount?.unit || (currency?.text(row) ?? "");
    if (!amount) unread.push(row);
    else if (byUnit.has(unit)) byUnit.get(unit)?.push(amount.value);
    else byUnit.set(unit, [amount.value]);
    await pace();
  }
  const results = [...byUnit].map(([unit, values]) => ({ unit, value: reduce(fn, values) }));
  const blanks = filled.length < rows.length ? " (empty cells left out)" : "";
  const text = `${title} ${results.map(equalTo).join(" and, apart, ") || "has no value"}${blanks}`;
  return {
    text,
    key: results.length === 1 ? results[0]?.value.valueOf() : undefined,
    unread,
    isSplit: results.length > 1,
  };
}

/** Whether a column gives the rows different currencies, so that their bare amounts may not add up. */
function namesCurrency(column: Column, rows: Row[]): boolean {
  const isMoney = (row: Row): boolean => UNITS.get(column.text(row).toLowerCase())?.dimension === "money";
  const isCode = (row: Row): boolean => isMoney(row) || /^[A-Z]{3}$/.test(column.text(row));
  return rows.every(isCode) && rows.some(isMoney) && new Set(rows.map(column.text)).size > 1;
}

function product(a: Amount | undefined, b: Amount | undefined): Amount | undefined {
  if (!a || !b) return undefined;
  const [share, other] = a.unit === "%" && b.unit !== "" ? [a, b] : [b, a];
  if (share.unit === "%") return { value: other.value.mul(share.value).div(100), unit: other.unit };
  return { value: a.value.mul(b.value), unit: [a.unit, b.unit].filter(Boolean).join(" × ") };
}

function reduce(fn: "sum" | "average" | "median" | "min" | "max", values: Fraction[]): Fraction {
  const sum = (some: Fraction[]): Fraction => some.reduce((a, b) => a.add(b));
  if (fn === "sum") return sum(values);
  if (fn === "average") return sum(values).div(values.length);
  if (fn !== "median") return values.reduce((a, b) => (a.compare(b) < 0 === (fn === "min") ? a : b));
  const middle = values.toSorted((a, b) => a.compare(b)).slice((values.length - 1) >> 1, (values.length >> 1) + 1);
  return sum(middle).div(middle.length);
}
