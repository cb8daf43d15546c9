// Shapes that more than one route, or both HTTP and MCP, take or give.
import { z } from "zod";
import { filterSchema } from "../core/labels.js";
import type { Page } from "../core/page.js";
import { MAX_CONTEXT_LENGTH, MAX_REQUEST_LENGTH } from "../core/task.js";

export function pageSchema<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({
    items: z.array(item),
    next: z.string().optional().describe("The `cursor` of the next page, while there is one."),
  });
}

/** Bounded, unlike the library's, since a check is computed in the server's own thread. */
export const checkInputSchema = z.strictObject({
  text: z.string().max(MAX_REQUEST_LENGTH).describe("The text whose claims are to be checked."),
  sources: z
    .array(z.string())
    .max(1000)
    .refine(
      (texts) => texts.join("").length <= MAX_CONTEXT_LENGTH,
      `over ${MAX_CONTEXT_LENGTH} characters in all. Send only the passages that matter`,
    )
    .describe("The texts that should support it."),
});

export const searchInputSchema = z.strictObject({
  query: z.string().min(1).max(MAX_REQUEST_LENGTH).describe("What to search for."),
  limit: z.int().min(1).max(1000).optional().describe("How many passages to give."),
  filter: filterSchema.optional(),
});

export const eventSchema = z
  .looseObject({
    type: z.string().describe('Such as "run.started". "run.ended" and "run.waiting" hold the `result`.'),
    runId: z.string(),
    seq: z.int().optional().describe('Its place in the run\'s log. A "text.delta" has none.'),
    at: z.string().optional(),
    claims: z.array(z.unknown()).optional().describe('On a "text.delta" that comes ahead of the rest: its claims.'),
  })
  .describe("An event of a run.");
