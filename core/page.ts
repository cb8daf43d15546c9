import { z } from "zod";

export const pageOptionsSchema = z.object({
  limit: z.int().min(1).max(1000).default(50),
  cursor: z.string().max(1000).optional().describe("The `next` of the page before."),
});

export interface PageOptions {
  /** How many to list, up to 1,000. Default: 50. */
  limit?: number;
  /** The `next` of the page before. */
  cursor?: string;
}

export interface Page<Item> {
  items: Item[];
  /** The cursor of the next page, while there is one. */
  next?: string;
}

/** Makes a page of rows that were fetched with `limit + 1`. */
export function pageOf<Item>(rows: Item[], limit: number, cursorOf: (last: Item) => string): Page<Item> {
  const items = rows.slice(0, limit);
  const last = items.at(-1);
  return rows.length > limit && last ? { items, next: cursorOf(last) } : { items };
}
