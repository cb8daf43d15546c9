import type { JsonSchema, ModelRequest } from "../model.js";

type Output = NonNullable<ModelRequest["output"]>;

/** OpenAI's description of an output, in both of its APIs. */
export function strictFormat({ name, schema }: Output): { name: string; schema: JsonSchema; strict: true } {
  return { name: name.replace(/[^\w-]/g, "_").slice(0, 64) || "output", schema, strict: true };
}

/** For a place where a schema travels without a name. */
export function titledSchema({ name, schema }: Output): JsonSchema {
  return { title: name, ...schema };
}

/** The system prompt for a model that is not otherwise shown the schema. */
export function systemWithSchema({ system, output }: ModelRequest): string {
  if (!output) return system;
  const instruction = "Reply with one JSON object that fits this JSON Schema, and nothing else:";
  return `${system}\n\n${instruction}\n${JSON.stringify(titledSchema(output))}`.trimStart();
}
