import { z } from "zod";
import { FourfoldError, hasCode, validate } from "../../core/errors.js";
import type { ContentErased } from "../../core/events.js";
import { cleanText } from "../../core/json.js";
import type { RunStatus } from "../../core/run-summary.js";
import { redactEntries } from "../../store/audit/erasures.js";
import { lockEndedRuns } from "../../store/audit/seal.js";
import type { Queryable } from "../../store/database.js";
import { cancel, run } from "../api/runs.js";
import type { RunDeps } from "../run/execute-run.js";
import type { Sealer } from "../sealer.js";
import { eraseState } from "../state/erase-state.js";
import { type Erasure, emptyErasure, purge, RUNS_PER_ERASURE, type Span } from "./purge.js";
import { type Mentions, mentionsOf, rewordTurns } from "./redact.js";
import { eraseBefore } from "./retention.js";
import { applyTableRules } from "./table-rules.js";
import { type Trace, traceDocument, tracePrincipal, withCopies } from "./trace.js";

const DAY_MS = 86_400_000;
const RUNS_NAMED = 5;

export type ErasureSubject =
  | {
      /** Erases their runs, conversations, preferences, feedback and state, and revokes their API keys. */
      principalId: string;
    }
  | {
      /** Erases the run with its parts, its turn, its feedback, and the state that only it wrote. */
      runId: string;
    }
  | {
      /** Erases every version, the feedback that names it, and each run from where it took in a passage. */
      documentId: string;
    }
  | {
      /** Erases the runs that ended earlier, with their turns and feedback. State and documents stay. */
      olderThanDays: number;
    };

const id = z.string().min(1).max(4096).optional();
export const erasureSubjectSchema = z
  .strictObject({
    principalId: id.describe("Erase this principal's content. Give exactly one of the four."),
    runId: id.describe("Erase this run."),
    documentId: id.describe("Erase this document, and what runs took from it."),
    olderThanDays: z.number().positive().max(36_500).optional().describe("Erase the runs that ended earlier."),
  })
  .refine(
    (subject) => Object.values(subject).filter((value) => value !== undefined).length === 1,
    "name exactly one of principalId, runId, documentId and olderThanDays",
  );

interface EraseDeps extends RunDeps {
  sealer: Sealer;
}

/** How to find one subject's content. */
interface Target {
  scope: ContentErased["scope"];
  principalId?: string;
  documentId?: string;
  origins(db: Queryable): Promise<Trace[]>;
  /** The subject's own runs are cancelled for the erasure. Other people's are waited for. */
  owns(holder: Holder): boolean;
}

interface Holder extends Trace {
  last: number;
  parentId: string | null;
  principalId: string | null;
  status: RunStatus;
  ended: boolean;
}

/** Erases content wherever it is stored, and logs that. Asking again does no harm. */
export async function erase(deps: EraseDeps, subject: z.input<typeof erasureSubjectSchema>): Promise<Erasure> {
  if (deps.key.refusal) throw deps.key.refusal;
  const { olderThanDays, ...ids } = validate(erasureSubjectSchema, subject, "erasure");
  const erasure =
    olderThanDays === undefined
      ? await eraseTarget(deps, await targetOf(deps, ids))
      : await eraseBefore(deps, new Date(Date.now() - olderThanDays * DAY_MS).toISOString());
  await deps.sealer.seal();
  return erasure;
}

async function targetOf(deps: EraseDeps, ids: z.output<typeof erasureSubjectSchema>): Promise<Target> {
  if (ids.principalId !== undefined) {
    const principalId = cleanText(ids.principalId);
    const owns = (holder: Holder): boolean => holder.principalId === principalId;
    return { scope: "principal", principalId, owns, origins: (db) => tracePrincipal(db, principalId) };
  }
  if (ids.runId !== undefined) {
    // A part's request stands in its compound run, so they go together.
    const found = await run(deps, ids.runId);
    const runId = found.parentId ?? found.runId;
    const owns = (holder: Holder): boolean => (holder.parentId ?? holder.runId) === runId;
    return { scope: "run", owns, origins: async () => [{ runId, first: 1 }] };
  }
  const documentId = cleanText(ids.documentId ?? "");
  const known = await deps.db.query("select from fourfold.documents where id = $1", [documentId]);
  if (known.length === 0) {
    throw new FourfoldError("not_found", `There is no document "${documentId}". List them with: fourfold documents`);
  }
  // It leaves the library first, so that no further run takes it in while this waits for those that have.
  await deps.corpus.erase(documentId);
  return { scope: "document", documentId, owns: () => false, origins: (db) => traceDocument(db, documentId) };
}

/** One transaction: the links by which copies are found go with the content, so half an erasure could not be finished. */
async function eraseTarget(deps: EraseDeps, target: Target): Promise<Erasure> {
  await cancelOwnRuns(deps, target);
  return deps.db.transaction(async (tx) => {
    await lockEndedRuns(tx);
    const holders = await holdersOf(tx, target);
    const mentions = await mentionsIn(tx, target, holders);
    refuseUnended(holders, target);

    const erasure = emptyErasure();
    const spans = holders.map(({ runId, first, last }): Span => [runId, first, last]);
    await purge(deps, tx, { scope: target.scope }, spans, erasure);
    await redact(deps, tx, mentions, erasure);

    const { principalId, documentId } = target;
    if (principalId !== undefined) await applyTableRules(tx, "principal", principalId);
    if (documentId !== undefined) await applyTableRules(tx, "document", documentId);
    const theirs = principalId === undefined ? [] : (await eraseState(tx, { principalId })).shared;
    const runIds = holders.filter(({ first }) => first === 1).map(({ runId }) => runId);
    return { ...erasure, sharedState: [...theirs, ...(await eraseState(tx, { runIds })).shared] };
  });
}

async function cancelOwnRuns(deps: EraseDeps, target: Target): Promise<void> {
  const holders = await holdersOf(deps.db, target);
  const unended = holders.filter(({ ended }) => !ended);
  // Nothing is cancelled for an erasure that another's run would then hold up.
  if (unended.length > 0) await mentionsIn(deps.db, target, holders);
  refuseUnended(
    unended.filter((holder) => !target.owns(holder)),
    target,
  );
  for (const { runId, parentId } of unended) {
    if (parentId !== null) continue;
    await cancel(deps, runId).catch((error) => {
      // Its process has crashed. It is named below, with the others that have not ended.
      if (!hasCode(error, "lease_lost")) throw error;
    });
  }
}

/** The runs that still have content to lose. */
async function holdersOf(db: Queryable, target: Target): Promise<Holder[]> {
  return runsOf(db, await withCopies(db, await target.origins(db)));
}

function runsOf(db: Queryable, traces: Trace[]): Promise<Holder[]> {
  return db.query(
    `select r.id as "runId", t.first, r.seq as last, r.parent_id as "parentId", r.principal_id as "principalId",
            r.status, r.ended_at is not null as ended
     from json_to_recordset($1::json) as t ("runId" text, first integer) join fourfold.runs r on r.id = t."runId" collate "C"
     where r.ended_at is null or exists (select from fourfold.payloads where run_id = r.id and seq >= t.first)
     order by r.id`,
    [JSON.stringify(traces)],
  );
}

/** A run needs its log to go on, to undo its writes, and to show a reviewer what may still be in effect. */
function refuseUnended(holders: Holder[], { scope }: Target): void {
  const unended = holders.filter(({ ended }) => !ended).map(({ runId, status }) => `${runId} (${status})`);
  if (unended.length === 0) return;
  const more = unended.length > RUNS_NAMED ? ` and ${unended.length - RUNS_NAMED} more` : "";
  const state = scope === "document" ? "The document has left the library, but not the log" : "Nothing is erased yet";
  throw new FourfoldError(
    "not_ended",
    `${state}, since runs that hold the content have not ended: ${unended.slice(0, RUNS_NAMED).join(", ")}${more}. ` +
      "Decide their reviews, or cancel or recover them, then erase again.",
  );
}

/** Where runs that keep their content name the principal. One that has not ended holds the name in its graph's state too. */
async function mentionsIn(db: Queryable, target: Target, holders: Holder[]): Promise<Mentions> {
  if (target.principalId === undefined) return { entries: [], turns: [] };
  const { entries, turns } = await mentionsOf(db, target.principalId);
  const erasedFrom = new Map(holders.map(({ runId, first }) => [runId, first]));
  const kept = entries.filter(({ runId, seq }) => seq < (erasedFrom.get(runId) ?? Number.POSITIVE_INFINITY));
  const traces = [...new Set(kept.map(({ runId }) => runId))].map((runId) => ({ runId, first: 1 }));
  refuseUnended(await runsOf(db, traces), target);
  return { entries: kept, turns };
}

async function redact(
  { key }: EraseDeps,
  tx: Queryable,
  { entries, turns }: Mentions,
  erasure: Erasure,
): Promise<void> {
  for (let from = 0; from < entries.length; from += RUNS_PER_ERASURE) {
    erasure.erasureIds.push(await redactEntries(tx, key, entries.slice(from, from + RUNS_PER_ERASURE)));
  }
  await rewordTurns(tx, turns);
  erasure.runs += new Set(entries.map(({ runId }) => runId)).size;
  erasure.entries += entries.length;
}
