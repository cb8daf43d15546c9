import { z } from "zod";
import { toJsonSchema } from "../core/json-schema.js";

const NOT_JSON = new Set(["date", "bigint", "map", "set", "symbol", "function", "file"]);

/** What a caller must send to satisfy `schema`. Refinements and transforms have no JSON Schema, and are left out. */
export function inputJsonSchema(schema: z.ZodType): z.core.JSONSchema.JSONSchema {
  return toJsonSchema(schema, { io: "input", unrepresentable: "any" });
}

export const zodSchema = z.instanceof(z.ZodType, {
  error: 'must be a Zod 4 schema, such as z.object({ … }). With Zod 3.25, import z from "zod/v4"',
});

/** Input is logged, shown to reviewers and read back after a crash, so only JSON survives in it. */
export const jsonZodSchema = zodSchema.refine(
  describesJson,
  "must describe JSON. Use z.iso.datetime() for a date, and arrays or records for sets and maps",
);

function describesJson(schema: z.ZodType): boolean {
  let json = true;
  z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
    override: (part) => {
      if (NOT_JSON.has(part.zodSchema._zod.def.type)) json = false;
    },
  });
  return json;
}
