import { z } from "zod";
import { messageOf } from "./errors.js";

/** Characters of the JSON Schema of `output`. A longer one is `invalid_input`. @limit Requests */
const MAX_SCHEMA_LENGTH = 20_000;

type JsonSchema = Record<string, unknown>;

/** The schema of a typed answer, as it is stored with its run. */
export const outputSchema = z.record(z.string(), z.unknown()).superRefine((schema, context) => {
  const problem = problemWith(schema);
  if (problem) context.addIssue({ code: "custom", message: problem });
});

export function validatorOf(schema: JsonSchema): z.ZodType {
  return z.fromJSONSchema(schema);
}

function problemWith(schema: JsonSchema): string | undefined {
  if (JSON.stringify(schema).length > MAX_SCHEMA_LENGTH) return `is over ${MAX_SCHEMA_LENGTH} characters. Ask for less`;
  if (schema.type !== "object" && schema.type !== "array") {
    return 'must be the schema of an object or an array, such as {"type":"object","properties":{"days":{"type":"number"}}}';
  }
  try {
    validatorOf(schema);
    return undefined;
  } catch (error) {
    return `is not a JSON Schema that can be used (${messageOf(error)})`;
  }
}
