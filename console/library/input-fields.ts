import type { JsonSchema } from "./discovery.js";

/** One control of a workflow's form. What has no control of its own is typed as JSON. */
export interface Field {
  /** Its name in the form, apart from the form's other controls. */
  id: string;
  name: string;
  kind: "text" | "number" | "choice" | "json";
  choices: unknown[];
  required: boolean;
  schema: JsonSchema;
}

export function fieldsOf(schema: JsonSchema): Field[] {
  if (!schema.properties) return [fieldOf("input", schema, true)];
  return Object.entries(schema.properties).map(([name, property]) =>
    fieldOf(name, property, schema.required?.includes(name) ?? false),
  );
}

/** A field that was left blank is left out, so that its default holds. */
export function inputFrom(schema: JsonSchema, values: FormData): unknown {
  const given = fieldsOf(schema).flatMap((field) => {
    const text = String(values.get(field.id) ?? "");
    return text === "" ? [] : [[field.name, parse(field, text)] as const];
  });
  return schema.properties ? Object.fromEntries(given) : given[0]?.[1];
}

function fieldOf(name: string, schema: JsonSchema, required: boolean): Field {
  const { type, enum: choices = type === "boolean" ? [true, false] : [] } = schema;
  const plain = type === "string" ? "text" : type === "number" || type === "integer" ? "number" : "json";
  return { id: `input.${name}`, name, kind: choices.length > 0 ? "choice" : plain, choices, required, schema };
}

function parse({ name, kind }: Field, text: string): unknown {
  if (kind === "text") return text;
  if (kind === "number") return Number(text);
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${name} must be JSON, such as ["a", "b"] or {"a": 1}.`);
  }
}
