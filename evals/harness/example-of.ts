import type { z } from "zod";

type Schema = z.core.JSONSchema.JSONSchema;

const STUB = "stub";
const FORMATS: Record<string, string> = {
  date: "2000-01-01",
  "date-time": "2000-01-01T00:00:00Z",
  email: "stub@example.com",
  uri: "https://example.com/",
  uuid: "00000000-0000-4000-8000-000000000000",
};

/** A value of the schema's shape. It takes from `known` whatever has the same name, and makes up the rest. */
export function exampleOf(given: Schema | boolean, known?: unknown): unknown {
  if (typeof given === "boolean") return known ?? STUB;
  const schema = given.anyOf?.[0] ?? given.oneOf?.[0] ?? given;
  if (schema !== given) return exampleOf(schema, known);
  if (schema.const !== undefined) return schema.const;
  if (schema.enum) return schema.enum.find((choice) => choice === known) ?? schema.enum[0];
  switch (schema.type) {
    case "object":
      return Object.fromEntries(
        Object.entries(schema.properties ?? {})
          .filter(([name]) => schema.required?.includes(name) || name in Object(known))
          .map(([name, property]) => [name, exampleOf(property, Object(known)[name])]),
      );
    case "array":
      return Array.isArray(known) ? known : [];
    case "string":
      return typeof known === "string" ? known : (FORMATS[schema.format ?? ""] ?? STUB);
    case "number":
    case "integer":
      return typeof known === "number"
        ? known
        : Math.min(Math.max(1, schema.minimum ?? 1), schema.maximum ?? Number.POSITIVE_INFINITY);
    case "boolean":
      return typeof known === "boolean" ? known : true;
    default:
      return known ?? null;
  }
}
