import type { EventBody } from "../../core/events.js";
import type { Result } from "../../core/result.js";
import { isUnended, statusOf } from "../../core/run-summary.js";
import { type EntryRow, entryProblem, type RunRow, readEntries } from "./entries.js";
import { createErasureFinder, type EntryErasure } from "./erasures.js";
import { RECORD_KINDS } from "./records.js";
import type { Audit } from "./report.js";

const ENDINGS = ["run.ended", ...Object.keys(RECORD_KINDS)];

/** Is shown each entry as it was checked, with the erasure that took its content, if one did. */
export type EntryReader = (row: EntryRow, erasure: EntryErasure | undefined) => void;

/** Checks each run's chain, and that the run's row says what the chain says. */
export async function verifyChains(audit: Audit, read?: EntryReader): Promise<{ runs: number; events: number }> {
  const { db, keys, report } = audit;
  const erasureOf = createErasureFinder(db, keys);
  const totals = { runs: 0, events: 0 };
  const unmetParts = new Set<string>();
  let last: EntryRow | undefined;
  const closeRun = (): void => {
    const message = last && endProblem(last);
    if (last && message) report({ runId: last.runId, seq: last.seq, message });
  };

  for await (const rows of readEntries(db, audit.runId)) {
    for (const row of rows) {
      const { runId, seq } = row;
      const previous = last?.runId === runId ? last : undefined;
      if (!previous) {
        closeRun();
        unmetParts.delete(runId);
        totals.runs++;
      }
      const expected = (previous?.seq ?? 0) + 1;
      const erasure = row.erasures ? await erasureOf(row) : undefined;
      const message =
        seq === expected
          ? (entryProblem(row, previous, keys, erasure?.redactedHash) ??
            erasureProblem(row, erasure) ??
            indexProblem(row))
          : `Entry ${expected} is missing or out of place.`;
      if (message) report({ runId, seq: expected, message });
      else read?.(row, erasure);
      if (!message && audit.runId === runId) for (const part of partsIn(row)) unmetParts.add(part);
      totals.events++;
      last = row;
    }
  }
  closeRun();
  for (const runId of unmetParts) report({ runId, message: "This part of the run is missing." });
  return totals;
}

/** Among the whole log's seals a missing part shows anyway. With one run in view, only its Result tells of it. */
function partsIn({ run, body, runId }: EntryRow): string[] {
  const result: Result | undefined = run && body ? JSON.parse(body)?.result : undefined;
  return result?.runId === runId ? (result.parts ?? []).map((part) => part.runId) : [];
}

function erasureProblem({ body }: EntryRow, erasure: EntryErasure | undefined): string | undefined {
  if (erasure && !erasure.redactedHash)
    return body === null ? undefined : `The entry's content is back, though erasure ${erasure.id} took it.`;
  return body === null ? "The entry's content is missing, and no signed erasure covers it." : undefined;
}

function endProblem({ run, seq, hash, keyId }: EntryRow): string | undefined {
  if (run?.seq !== seq || run.head !== hash) return "The log does not end where the run's row says it does.";
  return keyId === null ? "The last entry is not signed." : undefined;
}

/** These columns decide who may read a run, and what an erasure finds. */
function indexProblem(row: EntryRow): string | undefined {
  try {
    return compareWithIndex(row);
  } catch {
    // An entry's hash can be right before a signature has vouched for it, so its content may be anything.
    return "The entry's content is not an event.";
  }
}

function compareWithIndex(row: EntryRow): string | undefined {
  const { run, seq, type, at, body } = row;
  if (!run && seq === 1) return "The run's row in fourfold.runs is missing.";
  const event: EventBody | undefined = body !== null && (run || row.ledger) ? JSON.parse(body) : undefined;
  const evidence = event?.type === "evidence.added" ? event.evidence : undefined;
  if (row.documentId !== (evidence?.kind === "passage" ? evidence.documentId : null)) {
    return "The entry is filed under another document than its own.";
  }
  if (!run) return undefined;

  const logged: Partial<RunRow> = {};
  if (seq === 1) Object.assign(logged, { kind: RECORD_KINDS[type] ?? "request", createdAt: at });
  if (event?.type === "run.started") {
    const { principal, parentId = null, conversationId = null } = event.task;
    Object.assign(logged, { principalId: principal.id, parentId, conversationId });
  }
  if (seq === run.seq) {
    const ends = ENDINGS.includes(type);
    if (ends === isUnended(run.status, type)) return mismatch("status");
    logged.endedAt = ends ? at : null;
    if (event?.type === "run.ended") logged.status = statusOf(row.runId, event.result);
  }
  const [field] =
    Object.entries(logged).find(([name, value]) => value !== undefined && value !== Reflect.get(run, name)) ?? [];
  return field && mismatch(field);
}

function mismatch(field: string): string {
  return `The run's row gives another ${field} than its log.`;
}
