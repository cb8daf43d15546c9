import { lockEndedRuns } from "../../store/audit/seal.js";
import type { Queryable } from "../../store/database.js";
import type { PurgeDeps } from "./purge.js";
import { type Erasure, emptyErasure, purge, RUNS_PER_ERASURE, type Span } from "./purge.js";
import { applyTableRules } from "./table-rules.js";
import { recollectionsOf } from "./trace.js";

/**
 * Erases the runs that ended before a time, a batch to a transaction. A younger run is a record with an age of its
 * own, so it loses only the entry in which it recalled an older one.
 */
export async function eraseBefore(deps: PurgeDeps, before: string): Promise<Erasure> {
  const { db } = deps;
  const erasure = emptyErasure();
  const overdue = await db.query<{ id: string }>(
    "select id from fourfold.runs where ended_at is null and created_at < $1",
    [before],
  );
  const postponed = new Set(overdue.map(({ id }) => id));

  for (let after: string | undefined = ""; after !== undefined; ) {
    const from: string = after;
    after = await db.transaction(async (tx) => {
      await lockEndedRuns(tx);
      const old = await oldRuns(tx, before, from);
      if (old.length === 0) return undefined;
      const spans = old.map(({ runId, last }): Span => [runId, 1, last]);
      for (const { runId, first, ended } of await youngCopies(tx, spans, before)) {
        if (ended) spans.push([runId, first, first]);
        else postponed.add(runId);
      }
      await purge(deps, tx, { scope: "retention", before }, spans, erasure);
      return old.at(-1)?.runId;
    });
  }
  await applyTableRules(db, "retention", before);
  return { ...erasure, postponed: [...postponed] };
}

/** A part goes with its compound run. A run with no principal has been erased already. */
function oldRuns(tx: Queryable, before: string, after: string): Promise<{ runId: string; last: number }[]> {
  return tx.query(
    `select id as "runId", seq as last from fourfold.runs r
     where id > $2 and kind = 'request' and principal_id is not null and ended_at < $1
       and (parent_id is null or (select ended_at from fourfold.runs where id = r.parent_id) < $1)
     order by id limit ${RUNS_PER_ERASURE}`,
    [before, after],
  );
}

async function youngCopies(
  tx: Queryable,
  spans: Span[],
  before: string,
): Promise<{ runId: string; first: number; ended: boolean }[]> {
  const copies = await recollectionsOf(
    tx,
    spans.map(([runId, first]) => ({ runId, first })),
  );
  return tx.query(
    `select r.id as "runId", t.first, r.ended_at is not null as ended
     from json_to_recordset($1::json) as t ("runId" text, first integer)
     join fourfold.runs r on r.id = t."runId" collate "C" join fourfold.payloads p on p.run_id = r.id and p.seq = t.first
     where coalesce((select ended_at from fourfold.runs where id = coalesce(r.parent_id, r.id)), 'infinity') >= $2`,
    [JSON.stringify(copies), before],
  );
}
