import { z } from "zod";

/** The parts that the definitions of tools and workflows have in common. */
export const definitionFields = {
  name: z.string().regex(/^[\w.-]{1,128}$/, "must be 1 to 128 letters, digits, dots, dashes or underscores"),
  description: z.string().trim().min(1, "must say what it does"),
  roles: z.array(z.string().min(1)).optional(),
};

export const functionSchema = z.custom((value) => typeof value === "function", "must be a function");

/** `true`, or a function that words the question. */
export const confirmSchema = z
  .union([z.boolean(), functionSchema], "must be true, or a function that words the question")
  .optional();

export const conditionsSchema = z
  .array(
    z.strictObject({
      name: z.string().trim().min(1),
      check: functionSchema,
      message: z.union([z.string().trim().min(1), functionSchema]).optional(),
    }),
  )
  .optional();

/** Names a definition in an error before it is known to be well formed: `step "refund"`, else `step 2`. */
export function labelOf(kind: string, definition: unknown, fallback = "definition"): string {
  const named = z.object({ name: z.string().min(1) }).safeParse(definition);
  return `${kind} ${named.success ? JSON.stringify(named.data.name) : fallback}`;
}
