import type { Queryable } from "../../store/database.js";
import { passesFilter } from "./filter.js";
import type { View } from "./statistics.js";

export interface Posting {
  passage: number;
  frequency: number;
  length: number;
}

/** An array as Postgres sends it: a header, then each element after its size. */
const SENT = { header: 20, size: 4, key: 8 };

/**
 * "+ 0" keeps the shelves out of the index condition, where each would be sought in turn, and "offset 0" keeps each term
 * a look-up. The limit on blocks is never reached, but has the planner walk the index, so none past the depth is read.
 */
const strongestKeys = ({ filter }: View): string => `
  select place, encode(array_send(array(
    select key from (
      select unnest(t.strongest) as key
      union all
      select unnest(keys) from (
        select keys from fourfold.posting_blocks
        where term = t.term and shelf = t.shelf and t.passages > cardinality(t.strongest) order by lowest limit t.passages
      ) block
    ) in_order where ${passesFilter("(key & 8589934591)", 4, filter)} limit depth
  )), 'base64') as keys
  from unnest($1::text[], $2::integer[]) with ordinality as sought(term, depth, place), lateral (
    select * from fourfold.terms where term = sought.term and shelf + 0 = any($3::integer[]) offset 0
  ) t`;

/** For each term, as many of its strongest postings in view as its depth allows. */
export async function readPostings(db: Queryable, view: View, terms: string[], depths: number[]): Promise<Posting[][]> {
  const rows = await db.query<{ place: number; keys: string }>(
    strongestKeys(view),
    [terms, depths, [...view.shelves.keys()], view.filter],
    { prepare: true },
  );
  return depths.map((depth, index) => {
    const ofShelves = rows.filter(({ place }) => place === index + 1).map(({ keys }) => unpack(keys));
    if (ofShelves.length < 2) return ofShelves[0] ?? [];
    return ofShelves
      .flat()
      .sort((a, b) => b.frequency - a.frequency || a.length - b.length || a.passage - b.passage)
      .slice(0, depth);
  });
}

/** Undoes `posting_key`: 15 bits for how far the frequency is below its limit, 15 for the length, 33 for the id. */
function unpack(base64: string): Posting[] {
  const bytes = Buffer.from(base64, "base64");
  const postings: Posting[] = [];
  for (let at = SENT.header + SENT.size; at < bytes.length; at += SENT.key + SENT.size) {
    const high = bytes.readInt32BE(at);
    postings.push({
      passage: (high & 1) * 2 ** 32 + bytes.readUInt32BE(at + 4),
      frequency: 32767 - (high >> 16),
      length: (high >> 1) & 32767,
    });
  }
  return postings;
}
