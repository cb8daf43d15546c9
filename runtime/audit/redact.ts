// Someone who decided a review, or woke a run, is in another person's run only by name. That run is the other person's record, of a
// payment perhaps, so the name and the words are taken out of its entries and the rest is kept.
import type { EventBody } from "../../core/events.js";
import { isRecord } from "../../core/json.js";
import type { Redaction } from "../../store/audit/erasures.js";
import type { Queryable } from "../../store/database.js";
import { WOKEN } from "../../store/waits.js";
import { brief } from "../../workflows/brief.js";
import { withReason } from "../../workflows/replies.js";
import { withCopies } from "./trace.js";

const NOBODY = { id: "(erased)", roles: [] };
/** These hold what was sent to the world and what it answered, which no verdict reaches. */
const UNTOUCHED = ["args", "output", "evidence"];

export interface Mentions {
  entries: Redaction[];
  /** Conversations keep their own copy of a reply. */
  turns: { runId: string; answer: string }[];
}

/** The entries and turns of other people's runs that name this principal, as they will read without it. */
export async function mentionsOf(db: Queryable, principalId: string): Promise<Mentions> {
  const acts = await db.query<{ runId: string; first: number; body: string }>(
    `with acts as materialized (
       select run_id, seq, body from fourfold.audit_log join fourfold.payloads using (run_id, seq)
       where type in ('review.closed', 'review.escalated', 'run.queued') or ${WOKEN}
     )
     select run_id as "runId", acts.seq as first, body from acts join fourfold.runs r on r.id = run_id
     where $1 in (body::json #>> '{verdict,by,id}', body::json #>> '{by,id}', body::json #>> '{value,by,id}') and r.principal_id is distinct from $1`,
    [principalId],
  );
  const reword = rewording(principalId, [...new Set(acts.flatMap(({ body }) => wordsOf(JSON.parse(body))))]);
  const mentions: Mentions = { entries: [], turns: [] };
  for (const { runId, first } of await withCopies(
    db,
    acts.map(({ runId, first }) => ({ runId, first })),
  )) {
    const sql = "select seq, body from fourfold.payloads where run_id = $1 and seq >= $2 order by seq";
    for (const { seq, body } of await db.query<{ seq: number; body: string }>(sql, [runId, first])) {
      const event = JSON.parse(body);
      const redacted = JSON.stringify(without(event, principalId, reword));
      if (redacted !== JSON.stringify(event)) mentions.entries.push({ runId, seq, body: redacted });
    }
    const [turn] = await db.query<{ answer: string }>(
      "select answer from fourfold.conversation_turns where run_id = $1",
      [runId],
    );
    if (turn && reword(turn.answer) !== turn.answer) mentions.turns.push({ runId, answer: reword(turn.answer) });
  }
  return mentions;
}

export async function rewordTurns(tx: Queryable, turns: Mentions["turns"]): Promise<void> {
  await tx.query(
    `with changed as (
       update fourfold.conversation_turns t set answer = new.answer
       from json_to_recordset($1::json) as new ("runId" text, answer text) where t.run_id = new."runId" collate "C"
       returning t.principal_id, t.conversation_id
     )
     delete from fourfold.conversation_summaries s using changed c
     where (s.principal_id, s.conversation_id) = (c.principal_id, c.conversation_id)`,
    [JSON.stringify(turns)],
  );
}

function wordsOf(event: EventBody): string[] {
  return event.type === "review.closed" ? [event.verdict.note, event.verdict.reason].flatMap((said) => said || []) : [];
}

/** Only the sentences in which Fourfold itself tells of a verdict: an id may be any word, or a part of an order's. */
function rewording(id: string, words: string[]): (text: string) => string {
  const name = id.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const named = new RegExp(
    String.raw`(?<=\b(?:approved|rejected|cancelled) by )${name}(?=$|\.(?!\w)|"| \()|(?<!\S)${name}(?= dealt with this by hand)`,
    "g",
  );
  const quotations = words.flatMap((said): [string, string][] => [
    [`${NOBODY.id} (${brief(said)})`, NOBODY.id],
    [` Note: ${said}`, ""],
    [withReason("", said), ""],
  ]);
  return (text) => quotations.reduce((left, [from, to]) => left.replaceAll(from, to), text.replace(named, NOBODY.id));
}

function without(value: unknown, id: string, reword: (text: string) => string): unknown {
  if (typeof value === "string") return reword(value);
  if (Array.isArray(value)) return value.map((each) => without(each, id, reword));
  if (!isRecord(value)) return value;
  if (Object(value.by).id === id) return { ...value, by: NOBODY, note: undefined, reason: undefined };
  const kept = Object.fromEntries(
    Object.entries(value).map(([key, part]) => [key, UNTOUCHED.includes(key) ? part : without(part, id, reword)]),
  );
  const isTheirCheck = "passed" in value && kept.name !== value.name;
  return isTheirCheck ? { ...kept, detail: undefined } : kept;
}
