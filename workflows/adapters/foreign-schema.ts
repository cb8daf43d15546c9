import { z } from "zod";
import { isRecord } from "../../core/json.js";

/** Formats that Zod reads as JSON Schema does, or more widely. It would refuse valid values of some others. */
const AGREED_FORMATS: unknown[] = ["date", "date-time", "email", "uri", "ipv4", "ipv6"];
/** These hold values, in which a key named `pattern` is no keyword. */
const VALUES = ["const", "enum", "default", "examples"];
/** These hold schemas by name. */
const NAMED = ["properties", "patternProperties", "$defs", "definitions"];

/** Another program's JSON Schema as Zod. What Zod would misjudge is shown to the model, and left to the tool to check. */
export function foreignSchema(schema: Record<string, unknown>): z.ZodType {
  try {
    return z.fromJSONSchema(Object(loosened(schema)));
  } catch {
    return z.looseObject({}).describe(`Fits this JSON Schema: ${JSON.stringify(schema)}`);
  }
}

function loosened(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(loosened);
  if (!isRecord(schema)) return schema;
  if (Object.keys(Object(schema.patternProperties)).some(needsUnicode)) throw new Error("Zod would misread a key.");
  const entries = Object.entries(schema);
  const left = entries.filter(
    ([key, value]) =>
      (key === "pattern" && needsUnicode(String(value))) || (key === "format" && !AGREED_FORMATS.includes(value)),
  );
  const kept = entries.filter((entry) => !left.includes(entry)).map(([key, value]) => [key, inside(key, value)]);
  const notes = left.map(([key, value]) => `(${key}: ${value})`);
  const description = [schema.description ?? [], notes].flat().join(" ");
  return { ...Object.fromEntries(kept), ...(description && { description }) };
}

function inside(keyword: string, value: unknown): unknown {
  if (VALUES.includes(keyword)) return value;
  if (!NAMED.includes(keyword)) return loosened(value);
  return Object.fromEntries(Object.entries(Object(value)).map(([name, each]) => [name, loosened(each)]));
}

/** JSON Schema's patterns are in Unicode mode, and Zod compiles them without it. */
function needsUnicode(pattern: string): boolean {
  return /\\[pPu]\{|[\u{10000}-\u{10FFFF}]/u.test(pattern);
}
