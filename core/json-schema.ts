import { z } from "zod";

/** A host may have a Zod of its own. Before 4.1.13 each copy kept descriptions to itself, so the schema is asked. */
const metadata = Object.assign(z.registry<z.GlobalMeta>(), {
  get: (schema: z.core.$ZodType) => z.globalRegistry.get(schema) ?? Object(schema).meta?.(),
});

/** `z.toJSONSchema`, for a schema that a user wrote. */
export function toJsonSchema(
  schema: z.ZodType,
  options: Pick<z.core.ToJSONSchemaParams, "io" | "unrepresentable">,
): z.core.JSONSchema.JSONSchema {
  return z.toJSONSchema(schema, { ...options, metadata });
}

/**
 * A schema from any Zod 4. Each minor version adds methods to `z.ZodType`, so the compiler would refuse a host's older
 * one, though it works. Public functions take this, check it, and go on with it as a `z.ZodType`.
 */
export interface ZodType<Output = unknown, Input = unknown> {
  _zod: { output: Output; input: Input };
  parse(value: unknown): Output;
}
