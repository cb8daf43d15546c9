import { z } from "zod";

export type JsonSchema = z.core.JSONSchema.JSONSchema;

export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
}

/** The schema itself, and each of the alternatives that it allows. */
export function alternativesOf(schema: JsonSchema): JsonSchema[] {
  return [schema, ...[schema.anyOf ?? [], schema.oneOf ?? []].flat().flatMap(alternativesOf)];
}

export function propertiesOf(schema: JsonSchema): { name: string; schema: JsonSchema; optional: boolean }[] {
  const alternatives = alternativesOf(schema).filter(({ properties }) => properties);
  const all = Object.assign({}, ...alternatives.map(({ properties }) => properties));
  return Object.entries<JsonSchema>(all).map(([name, each]) => ({
    name,
    schema: each,
    optional: !alternatives.every(({ required }) => required?.includes(name)),
  }));
}
