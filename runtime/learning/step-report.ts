import type { Queryable } from "../../store/database.js";

export interface StepFigures {
  workflow: string;
  step: string;
  calls: number;
  /** Calls that ended in an error, or whose outcome did not verify. */
  failed: number;
  retried: number;
  undone: number;
  /** Calls in runs that someone called wrong. */
  ratedWrong: number;
  medianMs: number;
  p95Ms: number;
  findings: ("failing" | "slow")[];
}

const FAILING_SHARE = 0.05;
const SLOW_MS = 1000;

/** Every workflow step that was called in the last days: the most often failing first, then the slowest. */
export async function stepReport(db: Queryable, days: number): Promise<StepFigures[]> {
  const rows = await db.query<Omit<StepFigures, "findings">>(
    `with events as (
       select r.id, r.workflow, l.type, p.body::jsonb as event,
              exists (select from fourfold.feedback where run_id = r.id and verdict = 'wrong') as wrong
       from fourfold.runs r
       join fourfold.audit_log l on l.run_id = r.id and l.type in ('call.finished', 'step.verified')
       join fourfold.payloads p on (p.run_id, p.seq) = (l.run_id, l.seq)
       where r.workflow is not null and r.created_at > now() - $1::float8 * interval '1 day'
     ), steps as (
       select workflow, event->>'step' as step, wrong,
              max((event->>'ms')::float8) filter (where not undo) as ms,
              bool_or(not undo and (event ? 'error' or event->'check'->>'passed' = 'false')) as failed,
              bool_or(not undo and (event->>'attempts')::int > 1) as retried,
              bool_or(undo and not event ? 'error') as undone
       from events, lateral (select event->>'key' ~ ':undo:\\d+$' as undo) kind
       group by id, 1, 2, 3
     )
     select workflow, step, count(*) as calls, count(*) filter (where failed) as failed,
            count(*) filter (where retried) as retried, count(*) filter (where undone) as undone,
            count(*) filter (where wrong) as "ratedWrong",
            percentile_disc(0.5) within group (order by ms) as "medianMs",
            percentile_disc(0.95) within group (order by ms) as "p95Ms"
     from steps group by 1, 2
     order by avg((failed is true)::int) desc, "p95Ms" desc, 1, 2`,
    [days],
  );
  return rows.map((row) => ({
    ...row,
    findings: [
      ...(row.failed >= FAILING_SHARE * row.calls ? (["failing"] as const) : []),
      ...(row.p95Ms >= SLOW_MS ? (["slow"] as const) : []),
    ],
  }));
}
