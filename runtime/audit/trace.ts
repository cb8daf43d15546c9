import type { Queryable } from "../../store/database.js";
import { WOKEN } from "../../store/waits.js";

/** A run that holds the content, and the entry at which it came in. All that follows may derive from it. */
export interface Trace {
  runId: string;
  first: number;
}

/** A principal's own runs, those that its messages and changes set off, and undos, which may outlast what they undid. */
export function tracePrincipal(db: Queryable, principalId: string): Promise<Trace[]> {
  return db.query(
    `with ${TRIGGERED}
     select id as "runId", 1 as first from fourfold.runs where principal_id = $1
     union all
     select id, 1 from triggered where $1 in (source ->> 'principalId', originator)
     union all
     select id, 1 from fourfold.runs where case when strpos(id, '.undo.') > 0 then $1 = (
       select body::json #>> '{task,undo,requester,id}' from fourfold.payloads where run_id = id and seq = 1) end`,
    [principalId],
  );
}

export function traceDocument(db: Queryable, documentId: string): Promise<Trace[]> {
  return db.query(
    `select run_id as "runId", min(seq) as first from fourfold.payloads where document_id = $1 group by run_id`,
    [documentId],
  );
}

/** Adds the runs that hold copies of what these hold, and those that hold copies of those. */
export async function withCopies(db: Queryable, origins: Trace[]): Promise<Trace[]> {
  const known = new Map<string, Trace>();
  for (let found = origins; ; ) {
    const news = new Map<string, Trace>();
    for (const trace of found) {
      if (trace.first >= (known.get(trace.runId)?.first ?? Number.POSITIVE_INFINITY)) continue;
      known.set(trace.runId, trace);
      news.set(trace.runId, trace);
    }
    if (news.size === 0) return [...known.values()];
    const sources = [...news.values()];
    found = [...(await offshootsOf(db, sources)), ...(await recollectionsOf(db, sources))];
  }
}

/** The entries in which other runs recalled these: as earlier turns, as stated preferences, or as plans that worked. */
export function recollectionsOf(db: Queryable, traces: Trace[]): Promise<Trace[]> {
  // A run that asks for input begins a conversation under its own id. Preferences hold across conversations.
  return db.query(
    `with ${SOURCES}, remembered as (
       select principal_id, coalesce(conversation_id, id) as conversation_id, min(created_at) as since
       from source group by 1, 2
     ), preferred as (
       select s.principal_id, min(s.created_at) as since
       from source s join fourfold.conversation_turns t on t.run_id = s.id
       where s.first = 1 and t.preferences is not null group by 1
     ), planned as materialized (
       select s.id, s.principal_id, s.created_at, p.body::json #>> '{task,request}' as request
       from source s join fourfold.payloads p on p.run_id = s.id and p.seq = 1 where s.pattern = 'planner'
     ), hints as materialized (
       select r.id, r.principal_id, l.seq, l.at, p.body
       from fourfold.audit_log l join fourfold.payloads p using (run_id, seq) join fourfold.runs r on r.id = run_id
       where r.pattern = 'planner' and r.principal_id in (select principal_id from planned)
         and starts_with(p.body, '{"type":"observed","key":"hints:')
     )
     select later.id as "runId", memory.seq as first
     from (
       select r.id, since from remembered join fourfold.runs r using (principal_id, conversation_id)
       union all
       select r.id, since from preferred join fourfold.runs r using (principal_id) where r.conversation_id is not null
     ) later, lateral (
       select seq, at from fourfold.audit_log where run_id = later.id and type = 'observed' order by seq limit 1
     ) memory
     where memory.at >= later.since
     union
     select h.id, h.seq
     from hints h, jsonb_path_query(h.body::jsonb, '$.value.value[*].request') as recalled, planned p
     where (p.principal_id, p.request) = (h.principal_id, recalled #>> '{}') and p.id <> h.id and p.created_at <= h.at`,
    [JSON.stringify(traces)],
  );
}

/**
 * A compound run holds its parts' results after its route. The parts were cut from what it held before that. A
 * triggered or woken run holds what was published to it, and an undo or the record of a late outcome holds the calls.
 * A part may hold the answers of those before it, and a run that asked for a yes holds the words in which it was given.
 * A turn of a client's chat begins with the calls of the turns before it.
 */
function offshootsOf(db: Queryable, traces: Trace[]): Promise<Trace[]> {
  const routed = (id: string): string =>
    `(select min(seq) from fourfold.audit_log where run_id = ${id} and type = 'run.routed')`;
  return db.query(
    `with ${SOURCES}, ${TRIGGERED}, chats as materialized (
       select r.id, p.body from fourfold.runs r join fourfold.payloads p on p.run_id = r.id and p.seq = 1
       where r.principal_id in (select principal_id from source) and strpos(p.body, '"calls":[') > 0
     )
     select parent_id as "runId", coalesce(${routed("s.parent_id")}, 0) + 1 as first
     from source s where parent_id is not null
     union all
     select part.id, 1 from source s join fourfold.runs part on part.parent_id = s.id where s.first <= ${routed("s.id")}
     union all
     select later.id, 1 from source s join fourfold.runs later on later.parent_id = s.parent_id and later.created_at >= s.created_at
     join fourfold.payloads p on p.run_id = later.id and p.seq = 1
     where later.id <> s.id and p.body::json #> '{task,earlier}' is not null
     union all
     select v.run_id, l.seq from source s
     join fourfold.runs asker on asker.principal_id = s.principal_id
     join fourfold.reviews v on v.run_id = asker.id and v.kind in ('confirmation', 'question')
     join fourfold.audit_log l on l.run_id = v.run_id and l.type = 'review.closed'
     join fourfold.payloads p on p.run_id = l.run_id and p.seq = l.seq
     where s.first = 1 and p.body::json #>> '{verdict,turnId}' = s.id
     union all
     select c.id, 1 from chats c, jsonb_path_query(c.body::jsonb, '$.task.memory.calls[*].id') as call
     where split_part(call #>> '{}', ':', 1) in (select id from source)
     union all
     select late.id, 1 from source s join fourfold.runs late on late.id > s.id || '.late.' and late.id < s.id || '.late/'
     union all
     select run_id, seq from fourfold.payloads
     where case when ${WOKEN} then body::json #>> '{value,runId}' end in (select id from source)
     union all
     select undo.id, 1 from source s join fourfold.runs undo on undo.id > s.id || '.undo.' and undo.id < s.id || '.undo/'
     union all
     select id, 1 from triggered where source ->> 'runId' in (select id from source)`,
    [JSON.stringify(traces)],
  );
}

const SOURCES = `
  source as materialized (
    select r.*, t.first from json_to_recordset($1::json) as t ("runId" text, first integer)
    join fourfold.runs r on r.id = t."runId" collate "C"
  )`;

const TRIGGERED = `
  triggered as materialized (
    select r.id, p.body::json #> '{task,trigger,from}' as source, p.body::json #>> '{task,trigger,originator}' as originator
    from fourfold.runs r join fourfold.payloads p on p.run_id = r.id and p.seq = 1
    where starts_with(r.principal_id, 'trigger:')
  )`;
