import { setTimeout as sleep } from "node:timers/promises";
import { cleanJson, cleanText } from "../../core/json.js";
import type { Principal } from "../../core/principal.js";
import type { PendingWorkflow } from "../../core/step.js";
import type { Memory, OpenQuestion, RememberedCall } from "../../core/task.js";
import { currentPreferences, type Preference, preferencesIn } from "../../language/requests/preferences.js";
import type { RunModel } from "../../models/model.js";
import type { Database, Queryable } from "../../store/database.js";
import { clip, extractSummary, summarize } from "./summary.js";
import { latestCalls, type Reply } from "./turn-of.js";

export interface Turn extends Reply {
  runId: string;
  request: string;
}

/** A conversation is named by its principal and its id together, so no one can reach another's. */
export interface Conversations {
  /**
   * Gives a run its place in the conversation, and waits until no turn before it is being executed, in any process.
   * Only the turn straight after a question meets it as open, so a question is answered once, after a crash too.
   */
  takeTurn(
    principal: Principal,
    conversationId: string,
    turn: Omit<Turn, "answer">,
    signal: AbortSignal,
  ): Promise<void>;
  /** The conversation as it stood before this run's turn, or else as it stands. With `afterRun`, only what followed that. */
  recall(principal: Principal, conversationId: string, runId?: string, afterRun?: string): Promise<Memory>;
  /** The runs that are its turns, newest first. */
  runsOf(principal: Principal, conversationId: string): Promise<string[]>;
  /**
   * What one turn asked, as a later run meets it. A client that keeps the conversation may branch it, so the question
   * stays open until a turn between the two may have written. A confirmation keeps its own record of being used.
   */
  questionOf(principal: Principal, askedIn: string, runId: string): Promise<Pick<Memory, "pending" | "asked">>;
  /** A run is one turn: remembering it again, as after a review, replaces its answer. */
  remember(principal: Principal, conversationId: string, turn: Turn, model?: RunModel): Promise<void>;
  /** Changes the reply of a turn that is stored, or adds to its text. */
  amend(principal: Principal, runId: string, reply: Reply, how: "replace" | "append"): Promise<void>;
  /** Erases turns, the preferences stated in them, and every summary made from them. */
  forget(what: { principalId: string } | { runIds: string[] }): Promise<void>;
}

/** Turns of a conversation that are kept in full. Then all but the last few are summarised. @limit Requests */
const MAX_TURNS = 10;
const KEPT_TURNS = 4;
/** Characters of a remembered request or answer. The rest is cut. @limit Requests */
const MAX_TEXT = 4000;
/** Only after an erasure can this many turns lack a summary. */
const MAX_READ = 200;
/** Earlier turns whose calls the planner is shown. @limit Requests */
const MAX_CALLING_TURNS = 20;
const TURN_POLL_MS = 50;

type Key = [principalId: string, conversationId: string];

interface Stored {
  summary: string;
  turns: {
    seq: number;
    request: string;
    answer: string;
    pending: PendingWorkflow | null;
    asked: OpenQuestion | null;
  }[];
}

export function createConversations(db: Database): Conversations {
  return {
    async takeTurn(principal, conversationId, { runId, request }, signal) {
      const key = keyOf(principal, conversationId);
      await db.transaction(async (tx) => {
        await lock(tx, [key[0]]);
        await tx.query(
          `insert into fourfold.conversation_turns (principal_id, conversation_id, run_id, request, answer)
           values ($1, $2, $3, $4, '') on conflict (run_id) do nothing`,
          [...key, runId, cleanText(clip(request, MAX_TEXT))],
        );
      });
      while ((await db.query(TURNS_UNDER_WAY, [...key, runId])).length > 0) {
        signal.throwIfAborted();
        await sleep(TURN_POLL_MS);
      }
    },

    async runsOf(principal, conversationId) {
      const turns = await db.query<{ id: string }>(
        `select run_id as id from fourfold.conversation_turns
         where principal_id = $1 and conversation_id = $2 order by seq desc`,
        keyOf(principal, conversationId),
      );
      return turns.map(({ id }) => id);
    },

    async recall(principal, conversationId, runId, afterRun) {
      const [{ summary, turns }, stated, remembered] = await Promise.all([
        read(db, keyOf(principal, conversationId), runId, afterRun),
        db.query<{ preferences: Preference[] }>(
          `select preferences from fourfold.conversation_turns
           where principal_id = $1 and preferences is not null order by seq desc limit ${MAX_READ}`,
          [cleanText(principal.id)],
        ),
        // A summary keeps no outputs, so calls are read from further back than the turns are.
        db.query<{ calls: RememberedCall[] }>(
          `select calls from fourfold.conversation_turns
           where principal_id = $1 and conversation_id = $2 and calls is not null and ${follows("$3")}
           order by seq desc limit ${MAX_CALLING_TURNS}`,
          [...keyOf(principal, conversationId), afterRun ?? null],
        ),
      ]);
      const { pending, asked } = turns.at(-1) ?? {};
      const calls = latestCalls(remembered.toReversed().flatMap((row) => row.calls));
      return {
        summary: extractSummary(summary, turns.slice(0, -MAX_TURNS)),
        turns: turns.slice(-MAX_TURNS).map(({ request, answer }) => ({ request, answer })),
        preferences: currentPreferences(stated.toReversed().flatMap((row) => row.preferences)),
        ...(pending && { pending }),
        ...(asked && { asked }),
        ...(calls.length > 0 && { calls }),
        ...(afterRun !== undefined && { partial: true as const }),
      };
    },

    async questionOf(principal, askedIn, runId) {
      type Row = Pick<Stored["turns"][number], "pending" | "asked"> & { spent: boolean };
      const [turn] = await db.query<Row>(QUESTION_OF, [cleanText(principal.id), askedIn, runId]);
      if (turn?.spent) return turn.asked?.confirmation ? { asked: turn.asked } : {};
      return { pending: turn?.pending ?? undefined, asked: turn?.asked ?? undefined };
    },

    async remember(principal, conversationId, turn, model) {
      const key = keyOf(principal, conversationId);
      const stored = await db.transaction(async (tx) => {
        await lock(tx, [key[0]]);
        await write(tx, key, turn);
        return read(tx, key);
      });
      if (stored.turns.length > MAX_TURNS) await compress(db, key, stored, model);
    },

    amend: (principal, runId, reply, how) =>
      db.transaction(async (tx) => {
        const principalId = cleanText(principal.id);
        await lock(tx, [principalId]);
        await tx.query(
          `with changed as (
             update fourfold.conversation_turns
             set answer = case when $7 and right(answer, length($3)) <> $3 then answer || E'\\n\\n' || $3 when $7 then answer else $3 end,
                 pending = $4::jsonb, asked = $5::jsonb, calls = $6::jsonb
             where principal_id = $1 and run_id = $2 returning *
           ) ${DROP_SUMMARIES}`,
          [principalId, runId, ...columnsOf(reply), how === "append"],
        );
      }),

    forget: (what) =>
      db.transaction(async (tx) => {
        const [column, values] =
          "runIds" in what ? ["run_id", what.runIds] : ["principal_id", [cleanText(what.principalId)]];
        const matching = `fourfold.conversation_turns where ${column} in (select jsonb_array_elements_text($1::jsonb))`;
        const owners = await tx.query<{ id: string }>(`select distinct principal_id as id from ${matching}`, [
          cleanJson(values),
        ]);
        await lock(
          tx,
          owners.map(({ id }) => id),
        );
        await tx.query(`with changed as (delete from ${matching} returning *) ${DROP_SUMMARIES}`, [cleanJson(values)]);
      }),
  };
}

/** A turn whose process has died holds nobody up. It keeps its place, and with it the question that it answered. */
const TURNS_UNDER_WAY = `
  select from fourfold.conversation_turns t join fourfold.runs r on r.id = t.run_id
  where t.principal_id = $1 and t.conversation_id = $2
    and t.seq < (select seq from fourfold.conversation_turns where run_id = $3)
    and r.status = 'running' and r.lease_token is not null and r.lease_until >= now() limit 1`;

const QUESTION_OF = `
  select q.pending, q.asked, exists (
    select from fourfold.conversation_turns t join fourfold.runs r on r.id = t.run_id
    where (t.principal_id, t.conversation_id) = (q.principal_id, q.conversation_id)
      and t.seq > q.seq and t.seq < (select seq from fourfold.conversation_turns where run_id = $3)
      and (r.status not in ('completed', 'abstained', 'needs_input') or t.calls @> '[{"effect": "write"}]')
  ) as spent
  from fourfold.conversation_turns q where q.principal_id = $1 and q.run_id = $2`;

/** Drops the summaries that cover any turn of `changed`. */
const DROP_SUMMARIES = `delete from fourfold.conversation_summaries s using changed c
  where (s.principal_id, s.conversation_id) = (c.principal_id, c.conversation_id) and s.through_seq >= c.seq`;

/** SQL: the turn comes after that of the run in this parameter, and after the yes or no that holds that run's outcome. */
function follows(parameter: string): string {
  return `seq > coalesce((
    select greatest(q.seq, (
      select max(t.seq) from fourfold.conversation_turns t where t.run_id in (
        select (body::json #>> '{verdict,turnId}') collate "C" from fourfold.audit_log join fourfold.payloads using (run_id, seq)
        where run_id = q.run_id and type = 'review.closed')))
    from fourfold.conversation_turns q where q.run_id = ${parameter}), 0)`;
}

function keyOf(principal: Principal, conversationId: string): Key {
  return [cleanText(principal.id), cleanText(conversationId)];
}

/** Writers of one principal take turns, so `seq` follows the order of commits and no summary passes over a turn. */
async function lock(tx: Queryable, principalIds: string[]): Promise<void> {
  for (const id of principalIds.toSorted()) {
    await tx.query("select pg_advisory_xact_lock(hashtextextended('fourfold.conversation:' || $1, 0))", [id]);
  }
}

async function write(tx: Queryable, key: Key, { runId, request, ...reply }: Turn): Promise<void> {
  const preferences = preferencesIn(request);
  const columns = "(request, preferences, answer, pending, asked, calls)";
  const values = "$4, $5::jsonb, $6, $7::jsonb, $8::jsonb, $9::jsonb";
  await tx.query(
    `with changed as (
       insert into fourfold.conversation_turns as t
         (principal_id, conversation_id, run_id, request, preferences, answer, pending, asked, calls)
       values ($1, $2, $3, ${values})
       on conflict (run_id) do update set ${columns} = (${values})
       where t.principal_id = $1
         and (t.request, t.preferences, t.answer, t.pending, t.asked, t.calls) is distinct from (${values})
       returning *
     ) ${DROP_SUMMARIES}`,
    [
      ...key,
      runId,
      cleanText(clip(request, MAX_TEXT)),
      preferences.length > 0 ? cleanJson(preferences) : null,
      ...columnsOf(reply),
    ],
  );
}

function columnsOf({ answer, pending, asked, calls }: Reply): (string | null)[] {
  return [
    cleanText(clip(answer, MAX_TEXT)),
    ...[pending, asked, calls].map((value) => (value ? cleanJson(value) : null)),
  ];
}

/** One statement, so that the summary and the turns after it are of the same moment. */
async function read(db: Queryable, key: Key, beforeRun?: string, afterRun?: string): Promise<Stored> {
  const [stored] = await db.query<Stored>(
    `with s as (select * from fourfold.conversation_summaries where principal_id = $1 and conversation_id = $2 and $4::text is null),
     t as (
       select seq, request, answer, pending, asked from fourfold.conversation_turns
       where principal_id = $1 and conversation_id = $2 and seq > coalesce((select through_seq from s), 0)
         and coalesce(seq < (select seq from fourfold.conversation_turns where run_id = $3), true) and ${follows("$4")}
       order by seq desc limit ${MAX_READ}
     )
     select coalesce((select summary from s), '') as summary,
       coalesce((select jsonb_agg(t order by seq) from t), '[]') as turns`,
    [...key, beforeRun ?? null, afterRun ?? null],
  );
  return stored ?? { summary: "", turns: [] };
}

async function compress(db: Database, key: Key, before: Stored, model: RunModel | undefined): Promise<void> {
  const old = before.turns.slice(0, -KEPT_TURNS);
  const sources = ({ summary, turns }: Stored): string => JSON.stringify([summary, turns.slice(0, old.length)]);
  const summary = await summarize(before.summary, old, model);
  await db.transaction(async (tx) => {
    await lock(tx, [key[0]]);
    // While the model wrote, another run may have compressed these turns, or one of them may have been erased.
    if (sources(await read(tx, key)) !== sources(before)) return;
    await tx.query(
      `insert into fourfold.conversation_summaries (principal_id, conversation_id, through_seq, summary)
       values ($1, $2, $3, $4)
       on conflict (principal_id, conversation_id) do update set through_seq = $3, summary = $4`,
      [...key, old.at(-1)?.seq, cleanText(summary)],
    );
  });
}
