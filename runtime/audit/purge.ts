import { z } from "zod";
import type { ContentErased } from "../../core/events.js";
import type { Result } from "../../core/result.js";
import { stepSchema } from "../../core/step.js";
import { eraseEntries } from "../../store/audit/erasures.js";
import type { SigningKey } from "../../store/audit/signing-key.js";
import { forgetChats } from "../../store/chat-marks.js";
import type { Database, Queryable } from "../../store/database.js";
import { forgetRequests } from "../../store/requests.js";
import { isInEffect } from "../../workflows/rollback.js";
import { createConversations } from "../conversation/conversations.js";

export const RUNS_PER_ERASURE = 200;

export const erasureSchema = z.object({
  erasureIds: z.array(z.string()).describe("The runs in which the log records this erasure."),
  runs: z.int().describe("Runs that lost content."),
  entries: z.int().describe("Entries of the log that lost their content, or a name in it."),
  inEffect: z
    .array(z.object({ runId: z.string(), tool: z.string(), status: stepSchema.shape.status }))
    .describe("Writes that an erased run left behind without completing. The log keeps this list."),
  sharedState: z
    .array(z.object({ scope: z.string(), key: z.string() }))
    .describe("State that others have built on too. It is kept, for a person to look at."),
  postponed: z.array(z.string()).describe("With a retention period: runs that hold older content, and have not ended."),
});
export type Erasure = z.infer<typeof erasureSchema>;

export interface PurgeDeps {
  db: Database;
  key: SigningKey;
}

export type Span = ContentErased["entries"][number];
type Cause = Pick<ContentErased, "scope" | "before">;

export function emptyErasure(): Erasure {
  return { erasureIds: [], runs: 0, entries: 0, inEffect: [], sharedState: [], postponed: [] };
}

/** Takes these entries of ended runs out of the log and out of what was derived from them, and adds that to `erasure`. */
export async function purge(
  deps: PurgeDeps,
  tx: Queryable,
  cause: Cause,
  spans: Span[],
  erasure: Erasure,
): Promise<void> {
  // An erasure that found nothing in the log is logged too.
  for (let from = 0; from === 0 || from < spans.length; from += RUNS_PER_ERASURE) {
    await purgeBatch(deps, tx, cause, spans.slice(from, from + RUNS_PER_ERASURE), erasure);
  }
}

async function purgeBatch(
  deps: PurgeDeps,
  tx: Queryable,
  cause: Cause,
  spans: Span[],
  erasure: Erasure,
): Promise<void> {
  const endings = await tx.query<{ runId: string; unfinished: string | null }>(
    `select r.id as "runId",
            (select body from fourfold.payloads where run_id = r.id and seq = r.seq and r.status <> 'completed') as unfinished
     from json_array_elements($1::json) s join fourfold.runs r on r.id = (s ->> 0) collate "C"
     where r.seq <= (s ->> 2)::integer`,
    [JSON.stringify(spans)],
  );
  const runIds = endings.map(({ runId }) => runId);
  await forgetTurns(deps, tx, runIds);
  await forgetRequests(tx, runIds);
  await forgetChats(tx, runIds);
  await tx.query("delete from fourfold.messages where run_id = any($1::text[])", [runIds]);
  await tx.query("update fourfold.waits set message = null where message::json ->> 'runId' = any($1::text[])", [
    runIds,
  ]);
  await tx.query("delete from fourfold.feedback where run_id = any($1::text[])", [runIds]);

  const inEffect = endings.flatMap(({ unfinished }) => (unfinished ? leftBehind(JSON.parse(unfinished).result) : []));
  const event: ContentErased = { type: "content.erased", ...cause, entries: spans, inEffect };
  const { id, entries } = await eraseEntries(tx, deps.key, event);
  erasure.erasureIds.push(id);
  erasure.inEffect.push(...inEffect);
  erasure.runs += new Set(spans.map(([runId]) => runId)).size;
  erasure.entries += entries;
}

async function forgetTurns({ db }: PurgeDeps, tx: Queryable, runIds: string[]): Promise<void> {
  // With its answer gone, a turn that asked for input would be the last again, and the next "yes" would act twice.
  await tx.query(
    `update fourfold.conversation_turns t set pending = null, asked = null from fourfold.conversation_turns gone
     where gone.run_id = any($1::text[]) and (t.pending is not null or t.asked is not null) and t.seq < gone.seq
       and (t.principal_id, t.conversation_id) = (gone.principal_id, gone.conversation_id)`,
    [runIds],
  );
  await createConversations({ ...db, ...tx, transaction: (work) => work(tx) }).forget({ runIds });
}

/** A compound run repeats its parts' steps, which speak for themselves. */
function leftBehind({ runId, steps, parts }: Result): Erasure["inEffect"] {
  return (parts ? [] : steps)
    .filter((step) => isInEffect(step) || step.status === "undo_failed" || step.status === "unknown")
    .map(({ tool, status }) => ({ runId, tool, status }));
}
