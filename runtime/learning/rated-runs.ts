import type { Feedback } from "../../core/feedback.js";
import { isAdmin } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import type { Pattern } from "../../core/route.js";
import type { Task } from "../../core/task.js";
import type { Routing } from "../../core/turn.js";
import { terms } from "../../language/terms.js";
import type { Example } from "../../router/lessons.js";
import type { Queryable } from "../../store/database.js";

export interface RatedRun {
  /** Its request stands alone: a follow-up question is given as it was rewritten. */
  task: Task;
  result: Result;
  feedback: Feedback;
  byAdmin: boolean;
  /** A question of ours was open, without which the message may mean nothing. */
  isReply: boolean;
  /** It was read as holding no task. */
  isSmallTalk: boolean;
}

export interface RatedFilter {
  runIds?: string[];
  /** Whose runs, not whose feedback. */
  principalId?: string;
  pattern?: Pattern;
  verdict?: Feedback["verdict"];
}

interface Row {
  runId: string;
  feedback: Feedback;
  byOther: boolean;
  wasAsked: boolean | null;
  started: string | null;
  routed: string | null;
  last: string | null;
}

const PAGE = 100;
/** Two requests are alike when they share this much of their words. */
export const LEAST_LIKENESS = 0.5;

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
         f.principal_id <> r.principal_id as "byOther",
         (select body::jsonb -> 'value' ?| '{asked,pending}' from fourfold.payloads
          where run_id = r.id and r.conversation_id is not null
            and starts_with(body, '{"type":"observed","key":"memory"') limit 1) as "wasAsked",
         (select body from fourfold.payloads where run_id = r.id and seq = 1) as started,
         (select body from fourfold.audit_log join fourfold.payloads using (run_id, seq)
          where run_id = r.id and type = 'run.routed' limit 1) as routed,
         (select body from fourfold.payloads where run_id = r.id and seq = r.seq) as last
       from fourfold.runs r join fourfold.feedback f on f.run_id = r.id
       where ($1::text is null or r.principal_id = $1) and ($2::text is null or r.pattern = $2)
         and ($3::text is null or f.verdict = $3) and ($4::text is null or r.id < $4)
         and ($5::text[] is null or r.id = any($5))
         and f.principal_id = (select principal_id from fourfold.feedback where run_id = r.id
                               order by principal_id = r.principal_id, given_at desc limit 1)
       order by r.id desc limit ${PAGE}`,
      [
        filter.principalId ?? null,
        filter.pattern ?? null,
        filter.verdict ?? null,
        before ?? null,
        filter.runIds ?? null,
      ],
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

/** The feedback names another pattern or workflow than the one that the run went to. */
export function wentElsewhere({ result, feedback }: RatedRun): boolean {
  const { pattern = result.pattern, workflow = result.route.workflow } = feedback;
  return pattern !== result.pattern || workflow !== result.route.workflow;
}

/** Where the request belongs, if the feedback says. A pattern that the caller forced was never the router's choice. */
export function exampleOf(rated: RatedRun): Example | undefined {
  const { task, result, feedback, isReply, isSmallTalk } = rated;
  const isRight = feedback.verdict === "right" && !task.pattern && !isSmallTalk;
  const pattern = feedback.pattern ?? (isRight ? result.pattern : undefined);
  const workflow = feedback.workflow ?? (isRight && pattern === "executor" ? result.route.workflow : undefined);
  if (!pattern || (pattern === "executor" && !workflow) || isReply || task.execute) return undefined;
  const isCorrection = isSmallTalk || wentElsewhere(rated);
  return { request: task.request, principalId: task.principal.id, pattern, workflow, isCorrection };
}

/** Numbers are what differs between two requests of one kind. */
export function wordsOf(request: string): Set<string> {
  return new Set(terms(request).filter((term) => !/\d/.test(term)));
}

function ratedRunOf({ feedback, byOther, wasAsked, started, routed, last }: Row): RatedRun[] {
  const task: Task | undefined = started && JSON.parse(started).task;
  const result: Result | undefined = last && JSON.parse(last).result;
  if (!task || !result || result.parts) return [];
  const routing: Routing | undefined = routed && JSON.parse(routed);
  return [
    {
      ...{ task: { ...task, request: routing?.request ?? task.request }, result, feedback },
      byAdmin: byOther || isAdmin(task.principal),
      isReply: Boolean(wasAsked || task.memory?.pending || task.confirms),
      isSmallTalk: routing?.noTask !== undefined,
    },
  ];
}
