import type { Queryable } from "../../store/database.js";

export interface ErasedState {
  erased: number;
  /** Entries that others have built on too, such as counters. They are kept, for a person to look at. */
  shared: { scope: string; key: string }[];
}

/** SQL for what stands for a writer of the row `w`. A stored format. It differs by entry, so it links none to another. */
export function writerHash(principalId: string): string {
  return `encode(sha256(convert_to(json_build_array(w.scope, w.key, ${principalId})::text, 'UTF8')), 'hex')`;
}

const THEIRS = `(w.principal_id = $1 or w.run_id = any($2::text[])
  or ($1 is not null and w.writer_hash is not null and w.writer_hash = ${writerHash("$1::text")}))`;

/** Deletes the entries whose value only this principal, or only these runs, wrote, and the record of their writes. */
export async function eraseState(
  tx: Queryable,
  who: { principalId: string } | { runIds: string[] },
): Promise<ErasedState> {
  const params = "principalId" in who ? [who.principalId, []] : [null, who.runIds];
  const theirs = `coalesce(${THEIRS}, false)`;
  const entries = await tx.query<{ scope: string; key: string; alone: boolean }>(
    `with built as (
       select scope, key, s.version, bool_and(${theirs}) as alone
       from fourfold.state s join fourfold.state_writes w using (scope, key)
       where w.version between s.since and s.version
         and (scope, key) in (select scope, key from fourfold.state_writes w where ${THEIRS})
       group by scope, key, s.version having bool_or(${theirs})
     ), erased as (
       delete from fourfold.state s using built b
       where (s.scope, s.key, s.version) = (b.scope, b.key, b.version) and b.alone returning s.scope, s.key
     )
     select scope, key, (scope, key) in (select scope, key from erased) as alone from built order by scope, key`,
    params,
  );
  // A run that is still going needs its rows, or a call that is made again would write twice.
  await tx.query(
    `delete from fourfold.state_writes w where ${THEIRS}
       and not exists (select from fourfold.runs where id = w.run_id and ended_at is null)`,
    params,
  );
  const shared = entries.filter(({ alone }) => !alone).map(({ scope, key }) => ({ scope, key }));
  return { erased: entries.length - shared.length, shared };
}
