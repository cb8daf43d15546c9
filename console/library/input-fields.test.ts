import { expect, test } from "vitest";
import { z } from "zod";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import type { JsonSchema } from "./discovery.js";
import { fieldsOf, inputFrom } from "./input-fields.js";

function filledIn(schema: z.ZodType, typed: Record<string, string>): unknown {
  const json = inputJsonSchema(schema) as JsonSchema;
  const values = new FormData();
  for (const { id, name } of fieldsOf(json)) values.set(id, typed[name] ?? "");
  return inputFrom(json, values);
}

const order = z.object({
  id: z.string(),
  count: z.int(),
  gift: z.boolean(),
  speed: z.enum(["slow", "fast"]).default("slow"),
  tags: z.array(z.string()).optional(),
});

test("gives each value its schema's type, and leaves blanks to their defaults", () => {
  const typed = { id: "007", count: "0", gift: "false", tags: '["a"]' };
  expect(filledIn(order, typed)).toEqual({ id: "007", count: 0, gift: false, tags: ["a"] });
});

test("takes an input that is not an object as one field", () => {
  expect(filledIn(z.array(z.number()), { input: "[1, 2]" })).toEqual([1, 2]);
});

test("names the field whose JSON is broken", () => {
  expect(() => filledIn(order, { tags: "a, b" })).toThrow("tags must be JSON");
});
