import type { RunStatus } from "../core/run-summary.js";
import { lockEndedRuns } from "./audit/seal.js";
import type { Queryable } from "./database.js";

export interface RelatedRun {
  runId: string;
  status: RunStatus;
  ended: boolean;
}

/** A run with its parts, its undos, and the records of their late outcomes, by number. */
export async function relatedRuns(db: Queryable, runId: string): Promise<RelatedRun[]> {
  const runs = await db.query<RelatedRun>(
    `select id as "runId", status, ended_at is not null as ended from fourfold.runs
     where id = $1 or (id > $1 || '.' and id < $1 || '/')`,
    [runId],
  );
  return runs.sort((a, b) => a.runId.localeCompare(b.runId, "en", { numeric: true }));
}

/** The runs that a run or its parts set off. Processes' clocks differ, so the search is a little wider than the run. */
export async function triggeredBy(db: Queryable, runId: string): Promise<string[]> {
  const rows = await db.query<{ id: string }>(
    `with near as materialized (
       select t.id from fourfold.runs r join fourfold.runs t on starts_with(t.principal_id, 'trigger:')
        and t.created_at between r.created_at - interval '1 hour' and r.ended_at + interval '1 hour'
       where r.id = $1 and t.parent_id is null
     )
     select id from near join fourfold.payloads on run_id = id and seq = 1
     where body::json #>> '{task,trigger,from,runId}' in (select id from fourfold.runs where $1 in (id, parent_id))
     order by id`,
    [runId],
  );
  return rows.map(({ id }) => id);
}

/** Whether a run still has its Result. No erasure can take it until this transaction has ended. */
export async function holdContent(tx: Queryable, runId: string): Promise<boolean> {
  await lockEndedRuns(tx);
  const sql =
    "select from fourfold.runs r join fourfold.payloads p on (p.run_id, p.seq) = (r.id, r.seq) where r.id = $1";
  return (await tx.query(sql, [runId])).length > 0;
}
