// What has entered a run, read from its log. Nothing has to announce itself, so a new pattern cannot forget to, and a
// run that was stored before there were labels has one too.

import type { Label } from "../core/label.js";
import { PATTERNS } from "../core/route.js";
import type { Database, Queryable } from "./database.js";

/** One thing that entered the run, or a run whose content reached it. */
export type Intake = {
  runId: string;
  /** Those of that run's principal. Null once it has been erased. */
  held: string[] | null;
} & (
  | { kind: "document"; value: string[] }
  | { kind: "tool" | "workflow" | "pattern" | "source" | "scope" | "trigger"; value: string }
  | { kind: "label"; value: Label }
  | { kind: "erased"; value: null }
);

export interface IntakeFilter {
  /** Of the run's own log, only the entries up to this one. */
  through?: number;
  /** The key of a call of the run's own that does not count. */
  exceptCall?: string;
}

/**
 * Content reaches a run from its parts, from the parts before it, from the earlier turns of its conversation or chat,
 * from plans that it was given as hints, from the run that triggered it, and from the run that it undoes or whose
 * late outcome it records. A turn that was recalled has no earlier turns that the recalling run lacks, so those are not
 * followed again.
 * A message that wakes it brings no label: whoever publishes to a run's key hands the message to its requester.
 */
const REACHED = `
  reached (id, recalled) as (
    select $1::text collate "C", false
    union
    select link.id collate "C", link.recalled from reached join fourfold.runs r using (id),
    lateral (select body::jsonb -> 'task' as task from fourfold.payloads where run_id = r.id and seq = 1) started,
    lateral (
      select id, reached.recalled from fourfold.runs where parent_id = r.id
      union all
      select id, true from fourfold.runs where task ? 'earlier' and parent_id = r.parent_id and created_at <= r.created_at
      union all
      select id, true from fourfold.runs
      where not reached.recalled and r.conversation_id is not null and principal_id = r.principal_id
        and r.conversation_id in (conversation_id, id) and parent_id is null and id <> coalesce(r.parent_id, r.id)
        and created_at <= (select at from fourfold.audit_log where run_id = r.id and type = 'observed' order by seq limit 1)
      union all
      select earlier.id, false from fourfold.payloads hints,
        jsonb_path_query(hints.body::jsonb, '$.value.value[*].request') as hint, fourfold.runs earlier
      where r.pattern = 'planner' and hints.run_id = r.id and starts_with(hints.body, '{"type":"observed","key":"hints:')
        and earlier.principal_id = r.principal_id and earlier.pattern = 'planner' and earlier.id < r.id
        and exists (select from fourfold.feedback where run_id = earlier.id)
        and exists (select from fourfold.audit_log join fourfold.payloads using (run_id, seq)
                    where run_id = earlier.id and type in ('run.started', 'run.routed')
                      and hint in (body::jsonb #> '{task,request}', body::jsonb -> 'request'))
      union all
      select split_part(call #>> '{}', ':', 1), false from jsonb_path_query(task, '$.memory.calls[*].id') as call
      union all
      select unnest(array[task ->> 'follows', task #>> '{trigger,from,runId}', task #>> '{late,runId}',
                          task #>> '{undo,runId}']), false
    ) link (id, recalled)
    where link.id is not null
  )`;

/** A passage has the roles that its document has now, and those that its version had when it was replaced. */
const INTAKE = `
  with recursive ${REACHED}, entries as materialized (
    select l.run_id, l.type, p.body::jsonb as event
    from fourfold.audit_log l left join fourfold.payloads p using (run_id, seq)
    where l.run_id = any(array(select distinct id from reached)) and (l.run_id <> $1 or coalesce(l.seq <= $2, true))
      and (p.body is null or l.type in ('run.started', 'run.routed', 'evidence.added', 'call.started', 'review.opened', 'run.waiting', 'run.ended')
           or starts_with(p.body, '{"type":"observed","key":"scope:'))
  ), found (run_id, kind, value) as (
    select run_id, 'document', to_jsonb(needed.roles) from entries
    join fourfold.documents d on d.id = (event #>> '{evidence,documentId}') collate "C"
    left join fourfold.document_versions v on v.document_id = d.id and v.version = (event #>> '{evidence,version}')::integer,
    lateral (values (d.roles), (v.past_roles)) needed (roles) where needed.roles <> '{}'
    union
    select run_id, 'source', event #> '{evidence,source}' from entries
    where event #>> '{evidence,kind}' in ('passage', 'record') and starts_with(event #>> '{evidence,documentId}', 'evidence:')
    union
    select run_id, 'tool', event -> 'tool' from entries
    where type = 'call.started' and event is not null and (run_id, event ->> 'key') is distinct from ($1, $3::text)
    union
    select run_id, 'workflow', to_jsonb(r.workflow) from entries join fourfold.runs r on r.id = run_id
    where type = 'call.started' and r.workflow is not null
    union
    select run_id, 'workflow', name from entries, jsonb_path_query(event, '$.result.steps[*].workflow') as name
    union
    select run_id, 'pattern', event #> '{route,pattern}' from entries
    where type = 'run.routed' and event #>> '{route,pattern}' not in ('${PATTERNS.join("', '")}')
    union
    select run_id, 'scope', event -> 'value' from entries where type = 'observed' and event is not null
    union
    select run_id, 'trigger', event #> '{task,trigger,name}' from entries where event -> 'task' ? 'trigger'
    union
    select run_id, 'label', event -> 'label' from entries
    where event ? 'label' and (run_id, event #>> '{review,key}') is distinct from ($1, 'outcome:' || $3::text)
    union
    select run_id, 'erased', null from entries where event is null
  )
  select f.run_id as "runId", kind, value, e.event #> '{task,principal,roles}' as held
  from found f left join entries e on e.run_id = f.run_id and e.type = 'run.started'`;

export function readIntake(db: Database, runId: string, { through, exceptCall }: IntakeFilter = {}): Promise<Intake[]> {
  return db.transaction(async (tx) => {
    // The planner takes a recursive query for far larger than it is, and compiling would take longer than running it.
    await tx.query("select set_config('jit', 'off', true)");
    return tx.query<Intake>(INTAKE, [runId, through ?? null, exceptCall ?? null]);
  });
}

/** Of these runs, those that were made with a role that is not among `roles`, in the order given. */
export function runsAboveRoles(
  db: Queryable,
  runIds: readonly string[],
  roles: readonly string[],
): Promise<{ id: string; status: string }[]> {
  return db.query(
    `select r.id, r.status from unnest($1::text[]) with ordinality as given (id, place)
     join fourfold.runs r on r.id = given.id collate "C" join fourfold.payloads p on p.run_id = r.id and p.seq = 1
     where not (p.body::json #> '{task,principal,roles}')::jsonb <@ to_jsonb($2::text[]) order by place`,
    [runIds, roles],
  );
}
