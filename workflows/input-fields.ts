import type { z } from "zod";
import { isRecord } from "../core/json.js";
import { wordSet } from "../language/words.js";
import { inputJsonSchema } from "./json-schema.js";

/** One field of a workflow's input, as far as words can fill it. */
export interface InputField {
  name: string;
  /** Its name in words: ["order", "id"]. */
  words: string[];
  required: boolean;
  /** For a list, the kind of its items. `other` is anything that only a model or a program can give. */
  kind: "id" | "text" | "number" | "money" | "email" | "url" | "date" | "choice" | "boolean" | "other";
  list: boolean;
  choices: unknown[];
  pattern?: RegExp;
  description?: string;
}

type Schema = z.core.JSONSchema.JSONSchema;

export const ID_WORDS = wordSet("id ids number numbers no nr code key ref reference sku");
const MONEY_WORDS = wordSet("amount price total cost fee dollars euros usd eur sum budget");
const FORMATS: Record<string, InputField["kind"]> = {
  email: "email",
  uri: "url",
  url: "url",
  date: "date",
  "date-time": "date",
  uuid: "id",
};

const known = new WeakMap<z.ZodType, InputField[]>();

export function inputFields(input: z.ZodType): InputField[] {
  const fields = known.get(input) ?? fieldsOf(inputJsonSchema(input));
  known.set(input, fields);
  return fields;
}

/** Without the keys that the schema would drop in silence, so that nobody is shown a value that has no effect. */
export function declaredOnly<Given>(input: z.ZodType, given: Given): Given {
  const { properties, additionalProperties } = inputJsonSchema(input);
  if (!properties || additionalProperties || !isRecord(given)) return given;
  return Object.fromEntries(Object.entries(given).filter(([name]) => Object.hasOwn(properties, name))) as Given;
}

function fieldsOf({ properties = {}, required = [] }: Schema): InputField[] {
  return Object.entries(properties).map(([name, declared]) => {
    const whole = withoutNull(declared);
    const item = whole.type === "array" ? withoutNull(whole.items) : whole;
    const words = name
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .split(/[\s_.-]+/)
      .filter(Boolean);
    const choices = item.enum ?? (item.const === undefined ? [] : [item.const]);
    return {
      name,
      words,
      required: required.includes(name),
      kind: choices.length > 0 ? "choice" : kindOf(item, words),
      list: whole.type === "array",
      choices,
      pattern: patternOf(item),
      description: whole.description,
    };
  });
}

function withoutNull(schema: unknown): Schema {
  if (!isRecord(schema)) return {};
  const { anyOf, description }: Schema = schema as Schema;
  const [only, ...others] = anyOf?.filter(({ type }) => type !== "null") ?? [];
  return only && others.length === 0 ? { description, ...only } : (schema as Schema);
}

function kindOf({ type, format = "", pattern }: Schema, words: string[]): InputField["kind"] {
  const last = words.at(-1) ?? "";
  if (type === "boolean") return "boolean";
  if (type === "number" || type === "integer") return MONEY_WORDS.has(last) ? "money" : "number";
  if (type !== "string") return "other";
  return FORMATS[format] ?? FORMATS[last] ?? (ID_WORDS.has(last) || pattern ? "id" : "text");
}

/** JSON Schema drops a pattern's flags, so this one is lenient. The schema itself has the last word. */
function patternOf({ pattern }: Schema): RegExp | undefined {
  return pattern ? new RegExp(pattern, /\\p\{/i.test(pattern) ? "iu" : "i") : undefined;
}
