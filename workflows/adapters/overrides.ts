import { z } from "zod";
import { functionSchema } from "../definition.js";
import type { Tool } from "../tool.js";
import { foreignSchema } from "./foreign-schema.js";

/** What the config says of a foreign tool. Whatever it leaves out takes the safe default: a write, with no undo. */
export type ToolOverrides = Partial<Omit<Tool, "run">>;

// `defineTool` checks the values. This keeps a misspelt key, or a `run`, from passing in silence.
const given = z.unknown().optional();
export const overridesSchema = z.strictObject({
  ...{ name: given, description: given, effect: given, input: given, output: given, roles: given },
  ...{ idempotent: given, timeoutMs: given, retries: given, rules: given, confirm: given },
  undo: functionSchema.optional(),
  lookup: functionSchema.optional(),
  simulate: functionSchema.optional(),
} satisfies Record<keyof ToolOverrides, z.ZodType>);

/** A tool's definition from what its source says of it, with the overrides on top. */
export function withOverrides(
  foreign: { name: string; description?: string; schema: Record<string, unknown> },
  overrides: ToolOverrides,
): Omit<Tool, "run"> {
  const { name, description, effect = "write", input } = overrides;
  return {
    ...overrides,
    name: name ?? foreign.name.replace(/[^\w.-]+/g, "_").slice(0, 128),
    description: description ?? (foreign.description?.trim() || foreign.name),
    effect,
    input: input ?? foreignSchema(foreign.schema),
  };
}
