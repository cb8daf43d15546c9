import { MAX_RECORDS, type SourceRecord } from "./source.js";

/** Short enough that the model, which wrote it, cannot pass a statement of its own off as the source's. */
const KEY = /^(?=.{1,40}$)[\p{L}\p{N}@._-]+(?: [\p{L}\p{N}@._-]+)?$/u;

/** A live system's value as quotable records: one for each element of a list, as `name: value; name: value`. */
export function recordsOf(value: unknown, args: unknown): SourceRecord[] {
  const rows = Array.isArray(value) ? value.slice(0, MAX_RECORDS + 1) : [value];
  const date = new Date().toISOString();
  return rows
    .filter((row) => row !== undefined && row !== null && row !== "")
    .map((row, index) => ({
      text: withSubject(textOf(row), args),
      location: Array.isArray(value) ? `row ${index + 1}` : undefined,
      sourceType: "system_of_record",
      date,
    }));
}

function textOf(row: unknown): string {
  const plain: object | string = JSON.parse(jsonOf(row));
  if (typeof plain !== "object" || Array.isArray(plain)) return cellOf(plain);
  return Object.entries(plain)
    .map(([name, value]) => `${name}: ${cellOf(value)}`)
    .join("; ");
}

/** "status: shipped" supports no claim about order 1042 until it says which order was asked for. */
function withSubject(text: string, args: unknown): string {
  const unsaid = Object.entries(typeof args === "object" && args ? args : {}).filter(
    ([, value]) => KEY.test(cellOf(value)) && !text.includes(cellOf(value)),
  );
  return unsaid.length > 0 ? `(asked for ${textOf(Object.fromEntries(unsaid))}) ${text}` : text;
}

function cellOf(value: unknown): string {
  return typeof value === "string" ? value : jsonOf(value);
}

function jsonOf(value: unknown): string {
  return JSON.stringify(value, (_, each) => (typeof each === "bigint" ? String(each) : each)) ?? '""';
}
