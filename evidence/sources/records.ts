import { MAX_RECORDS, type SourceRecord } from "./source.js";

/** A live system's value as quotable records: one for each element of a list, as `name: value; name: value`. */
export function recordsOf(value: unknown): SourceRecord[] {
  const rows = Array.isArray(value) ? value.slice(0, MAX_RECORDS + 1) : [value];
  const date = new Date().toISOString();
  return rows
    .filter((row) => row !== undefined && row !== null && row !== "")
    .map((row, index) => ({
      text: textOf(row),
      location: Array.isArray(value) ? `row ${index + 1}` : undefined,
      sourceType: "system_of_record",
      date,
    }));
}

function textOf(row: unknown): string {
  const plain = JSON.parse(JSON.stringify(row, (_, value) => (typeof value === "bigint" ? String(value) : value)));
  if (typeof plain !== "object" || Array.isArray(plain)) return cellOf(plain);
  return Object.entries(plain)
    .map(([name, value]) => `${name}: ${cellOf(value)}`)
    .join("; ");
}

function cellOf(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
