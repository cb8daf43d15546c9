import { z } from "zod";
import { FourfoldError } from "../../core/errors.js";
import { fold } from "../../language/words.js";
import type { Column } from "./columns.js";

const name = z.string().min(1);
const value = z.union([z.string().max(200), z.number()]).transform(String);
const listOf = <Item extends z.ZodType>(item: Item, most: number) =>
  z.preprocess((given) => (Array.isArray(given) ? given : [given]), z.array(item).max(most));

const conditionSchema = z.strictObject({
  column: name,
  op: z.enum(["=", "!=", "<", "<=", ">", ">=", "contains"]).default("="),
  value: listOf(value, 50).refine((values) => values.length > 0, "Give a value."),
});

const measureSchema = z
  .strictObject({
    fn: z.enum(["count", "distinct", "sum", "average", "median", "min", "max"]),
    column: name.optional(),
    times: name.optional(),
  })
  .refine(({ fn, column }) => fn === "count" || column, "Name its column.");

export const tableQuerySchema = z.strictObject({
  table: name,
  where: listOf(conditionSchema, 10).default([]),
  groupBy: listOf(name, 3).default([]),
  period: z.enum(["year", "quarter", "month"]).optional(),
  compute: listOf(measureSchema, 10).default([]),
  sort: z.strictObject({ by: name.optional(), descending: z.boolean().default(false) }).optional(),
  limit: z.int().positive().optional(),
  show: listOf(name, 50).default([]),
});
export type TableQuery = z.output<typeof tableQuerySchema>;
export type Condition = z.output<typeof conditionSchema>;
export type Measure = z.output<typeof measureSchema>;

/** How a model is told to write a query. */
export const QUERY_FORM = `"input" is JSON with "table", its id, and any of:
- "where": [{"column": "Region", "op": "=", "value": "North"}]. All must hold. "op" is =, !=, <, <=, >, >= or contains. A list of values means any of them, and "" an empty cell. Write numbers with a decimal point, and dates as 2024-03-31, 2024-03 or 2024.
- "compute": [{"fn": "sum", "column": "Sales"}]. "fn" is count, distinct, sum, average, median, min or max. "times" names a column to multiply by. With no "compute", the rows are listed, with the columns in "show" or all of them.
- "groupBy": ["Region"]. For a column of dates, add "period": year, quarter or month.
- "sort": {"by": "Sales", "descending": true}, and "limit". Groups are sorted by their first result unless "by" names a column that they are grouped by.`;

export function columnNamed(columns: Column[], wanted: string): Column {
  const found =
    columns.find(({ name }) => name === wanted) ?? columns.find(({ name }) => plain(name) === plain(wanted));
  if (found) return found;
  const names = columns.map((column) => JSON.stringify(column.name)).join(", ");
  throw new FourfoldError("invalid_input", `The table has no such column. Its columns are ${names}.`);
}

/** Text as it is compared: case, accents and spacing aside. */
export function plain(text: string): string {
  return fold(text).replace(/\s+/g, " ").trim();
}
