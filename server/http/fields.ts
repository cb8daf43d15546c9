import type { z } from "zod";
import { cleanText } from "../../core/json.js";

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** Reads a query or a form, where everything is text, as the types that the schema asks for. */
export function fieldsOf(entries: Iterable<[string, unknown]>, { properties = {} }: JsonSchema): object {
  const lists = new Map<string, unknown[]>();
  for (const [name, value] of entries) {
    const list = lists.get(name) ?? [];
    list.push(typeof value === "string" ? cleanText(value) : value);
    lists.set(name, list);
  }
  return Object.fromEntries([...lists].map(([name, values]) => [name, typed(values, Object(properties[name]).type)]));
}

/** What does not fit is left as it is, for the schema to refuse. */
function typed(values: unknown[], type: JsonSchema["type"]): unknown {
  const [value] = values;
  if (type === "array" || values.length > 1) return values;
  if ((type === "integer" || type === "number") && /^-?\d+(?:\.\d+)?$/.test(String(value))) return Number(value);
  if (type === "boolean" && (value === "true" || value === "false")) return value === "true";
  return value;
}
