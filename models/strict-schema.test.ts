import { expect, it } from "vitest";
import { z } from "zod";
import { readRequest } from "../testing/provider-rules.js";
import { fromStrict, toStrict } from "./strict-schema.js";

const jsonSchema = (schema: z.ZodType) => z.toJSONSchema(schema, { io: "input" });
const optional = z.object({ a: z.string().optional() });
const named = optional.meta({ id: "named" });
const either = z.discriminatedUnion("is", [
  z.object({ is: z.literal("x"), a: z.string().optional() }),
  z.object({ is: z.literal("y"), a: z.string().nullable() }),
]);

function refusal(schema: unknown): unknown {
  const format = { type: "json_schema", name: "out", strict: true, schema };
  const read = readRequest("responses", { model: "m", input: [{ role: "user", content: "Hi" }], text: { format } });
  return typeof read === "string" ? read : undefined;
}

it.each<[string, z.ZodType, unknown, unknown]>([
  ["an optional field", optional, { a: null }, {}],
  ["a default", z.object({ a: z.int().default(3) }), { a: null }, {}],
  ["a field that may be null", z.object({ a: z.string().nullish() }), { a: null }, { a: null }],
  ["a list at the root", z.array(optional), { value: [{ a: null }] }, [{}]],
  ["an enum at the root", z.enum(["x", "y"]), { value: "y" }, "y"],
  ["a shared definition", z.object({ b: named, c: named.optional() }), { b: { a: null }, c: null }, { b: {} }],
  ["a union where null is absence", either, { value: { is: "x", a: null } }, { is: "x" }],
  ["a union where null is a value", either, { value: { is: "y", a: null } }, { is: "y", a: null }],
  ["a record", z.object({ r: z.record(z.string(), z.int()) }), { r: { jsonText: '{"k":1}' } }, { r: { k: 1 } }],
  ["unknowns", z.array(z.unknown()), { value: ["42", null, { jsonText: "[1]" }] }, ["42", null, [1]]],
  ["any JSON", z.object({ j: z.json() }), { j: [{ jsonText: '{"k":null}' }] }, { j: [{ k: null }] }],
])("carries %s through strict mode and back", (_, schema, reply, value) => {
  expect(refusal(jsonSchema(schema))).toMatch(/schema/);
  expect(refusal(toStrict(jsonSchema(schema)))).toBeUndefined();
  expect(fromStrict(reply, jsonSchema(schema))).toStrictEqual(value);
  expect(fromStrict(value, jsonSchema(schema))).toStrictEqual(value);
});

it("tells the model of the bounds that it takes out", () => {
  const schema = z.object({ n: z.int().min(1).describe("How many."), at: z.iso.date() });
  expect(toStrict(jsonSchema(schema)).properties).toEqual({
    n: { type: "integer", description: "How many. (minimum: 1)" },
    at: { type: "string", description: '(format: "date")' },
  });
});
