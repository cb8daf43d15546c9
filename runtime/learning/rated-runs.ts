import type { Feedback } from "../../core/feedback.js";
import type { Result } from "../../core/result.js";
import type { Pattern } from "../../core/route.js";
import type { Task } from "../../core/task.js";
import type { Queryable } from "../../store/database.js";

export interface RatedRun {
  /** Its request stands alone: a follow-up question is given as it was rewritten. */
  task: Task;
  result: Result;
  feedback: Feedback;
}

export interface RatedFilter {
  /** Whose runs, not whose feedback. */
  principalId?: string;
  pattern?: Pattern;
  verdict?: Feedback["verdict"];
}

interface Row {
  runId: string;
  feedback: Feedback;
  started: string | null;
  routed: string | null;
  last: string | null;
}

const PAGE = 100;

/**
 * The runs that have feedback, newest first, without erased ones and compound requests. Where a run's principal and
 * someone else, who must be an admin, have both spoken, the admin's word counts.
 */
export async function* ratedRuns(db: Queryable, filter: RatedFilter = {}): AsyncGenerator<RatedRun> {
  let before: string | undefined;
  do {
    const rows = await db.query<Row>(
      `select r.id as "runId",
         jsonb_strip_nulls(to_jsonb(f) - '{run_id,principal_id,given_at}'::text[]) as feedback,
         (select body from fourfold.payloads where run_id = r.id and seq = 1) as started,
         (select body from fourfold.audit_log join fourfold.payloads using (run_id, seq)
          where run_id = r.id and type = 'run.routed' limit 1) as routed,
         (select body from fourfold.payloads where run_id = r.id and seq = r.seq) as last
       from fourfold.runs r join fourfold.feedback f on f.run_id = r.id
       where ($1::text is null or r.principal_id = $1) and ($2::text is null or r.pattern = $2)
         and ($3::text is null or f.verdict = $3) and ($4::text is null or r.id < $4)
         and f.principal_id = (select principal_id from fourfold.feedback where run_id = r.id
                               order by principal_id = r.principal_id, given_at desc limit 1)
       order by r.id desc limit ${PAGE}`,
      [filter.principalId ?? null, filter.pattern ?? null, filter.verdict ?? null, before ?? null],
    );
    yield* rows.flatMap(ratedRunOf);
    before = rows[PAGE - 1]?.runId;
  } while (before);
}

/** The documents that the feedback names, else those that an answer which was called right cites. */
export function relevantDocuments({ result, feedback }: RatedRun): string[] {
  if (feedback.documents) return feedback.documents;
  if (feedback.verdict !== "right") return [];
  const cited = result.claims.flatMap(({ citations }) => citations.map(({ documentId }) => documentId));
  return [...new Set(cited)].filter((id) => !id.startsWith(`evidence:${result.runId}:`));
}

function ratedRunOf({ feedback, started, routed, last }: Row): RatedRun[] {
  const task: Task | undefined = started && JSON.parse(started).task;
  const result: Result | undefined = last && JSON.parse(last).result;
  if (!task || !result || result.parts) return [];
  return [{ task: { ...task, request: routed ? JSON.parse(routed).request : task.request }, result, feedback }];
}
