import Fraction from "fraction.js";
import { createPacer } from "../pacer.js";
import { type Column, isBlank } from "./columns.js";
import type { Row } from "./table.js";

export interface Totals {
  /** Rows that sum up others. */
  sure: Set<Row>;
  /** Rows that may do so. They are counted, and the doubt is stated. */
  possible: Set<Row>;
}

const TOTAL =
  "(?:grand |sub-? ?|sous-)?tota(?:ls?|le|al|ux)|sum|summe|zwischensumme|(?:ins)?gesamt(?:summe|ergebnis)?|overall|average|mean|итого|всего|[合总總小]计|[合総總小]計|합계";
const IS_TOTAL = new RegExp(String.raw`(?:^|; )\W*(?:${TOTAL})[\s:*.]*(?:\(.*\))?$`, "iu");
const SAYS_TOTAL = new RegExp(String.raw`(?:^|; )(?:${TOTAL})(?!\p{L})|(?<!\p{L})(?:${TOTAL})\W*$`, "iu");
/** Totals of rounded figures are a little off. */
const ROUNDING = 0.005;
/** Fewer rows than this add up to the next by chance too often. */
const MIN_UNLABELLED = 3;

/** The running sums of some rows, by column. */
interface Run {
  sums: Fraction[];
  count: number;
}

/** Finds total rows by their label and their arithmetic, since a shop may be called "Total Wine". */
export async function totalsOf(rows: Row[], columns: Column[]): Promise<Totals> {
  const numeric = columns.filter(({ kind }) => kind === "number");
  const worded = columns.filter(({ kind }) => kind !== "number");
  const gaps = worded.map((column) => rows.filter((row) => isBlank(column.text(row))).length);
  const empty = (): Run => ({ sums: numeric.map(() => new Fraction(0)), count: 0 });
  const totals: Totals = { sure: new Set(), possible: new Set() };
  const pace = createPacer();
  let [all, sinceTotal, inSection] = [empty(), empty(), empty()];
  for (const [index, row] of rows.entries()) {
    if (row.section !== rows[index - 1]?.section) inSection = empty();
    const values = numeric.map((column) => column.amount(row)?.value);
    const first = row.cells.findIndex((cell) => /\p{L}/u.test(cell));
    const label = row.cells[first] ?? "";
    const says = SAYS_TOTAL.test(label);
    // How many of its figures are the sum of those above.
    const added = (least: number, tolerance: number): number =>
      Math.max(...[all, sinceTotal, inSection].map((run) => (run.count < least ? 0 : addUp(run, values, tolerance))));
    const exact = added(MIN_UNLABELLED, 0);
    const isNameless = worded.some((column, at) => gaps[at] === 1 && isBlank(column.text(row)));
    // "Average" is also a rating, so a label alone must stand where the row's name does.
    const opensRow = row.cells.slice(0, first).every(isBlank);
    const isLast = index === rows.length - 1;
    const figures = values.filter((value) => value && value.n !== 0n).length;
    const addsUpWhole = figures > 0 && added(2, 0) === figures;
    // One row above is its own sum, which shows a total only where there has been another.
    const least = totals.sure.size > 0 ? 1 : 2;
    if (
      (IS_TOTAL.test(label) && opensRow && (isLast || /tota|sum/i.test(label))) ||
      (says && added(least, ROUNDING) > 0) ||
      (isNameless && addsUpWhole && (isBlank(row.cells[0] ?? "") || (isLast && first === 0))) ||
      (isLast && exact > 1 && exact === figures)
    ) {
      totals.sure.add(row);
      sinceTotal = empty();
    } else {
      if ((says && opensRow) || exact > 0 || (addsUpWhole && (isLast || isNameless))) totals.possible.add(row);
      [all, sinceTotal, inSection] = [plus(all, values), plus(sinceTotal, values), plus(inSection, values)];
    }
    await pace();
  }
  return totals;
}

function plus({ sums, count }: Run, values: (Fraction | undefined)[]): Run {
  return { sums: sums.map((sum, at) => sum.add(values[at] ?? 0)), count: count + 1 };
}

function addUp({ sums }: Run, values: (Fraction | undefined)[], tolerance: number): number {
  return sums.filter((sum, at) => {
    const value = values[at];
    if (!value || value.n === 0n) return false;
    return sum.equals(value) || Math.abs(sum.valueOf() / value.valueOf() - 1) < tolerance;
  }).length;
}
