import { z } from "zod";
import { requirePattern } from "../../agents/registered/definition.js";
import { FourfoldError, hasCode, validate } from "../../core/errors.js";
import type { RunEvent } from "../../core/events.js";
import { type Page, type PageOptions, pageOptionsSchema } from "../../core/page.js";
import { isAdmin, type Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import type { Review } from "../../core/review.js";
import { type Pattern, patternSchema } from "../../core/route.js";
import { type RunRecord, type RunStatus, type RunSummary, runStatusSchema } from "../../core/run-summary.js";
import { unstaffedWaits } from "../../store/confirmations.js";
import { Journal } from "../../store/journal.js";
import { lapsedRuns, requestCancel } from "../../store/leases.js";
import { listReviews, overdueReviews } from "../../store/reviews.js";
import { findRun, listRuns } from "../../store/runs.js";
import { type AccessDeps, requireReadable } from "../access/label.js";
import { lackFor, parkIfOverdue, requireConfigFor } from "../queue/handover.js";
import { unlessMoved } from "../queue/requeue.js";
import { type AwaitDeps, awaitResult } from "../run/await-result.js";
import { awaitsDecision } from "../run/create-run.js";
import type { RunDeps } from "../run/execute-run.js";
import { resumeRun } from "../run/execute-run.js";
import type { Work } from "../work.js";
import { type CallerOptions, callerOf, idOf, signalSchema, withCaller } from "./caller.js";
import { conclude } from "./reviews.js";

export interface RunsOptions extends CallerOptions, PageOptions {
  /** Only the runs with this status. */
  status?: RunStatus;
  /** Only the runs of this pattern. */
  pattern?: Pattern;
  /** Words that must all be in the request, the workflow's name or the run's id, in any case. */
  text?: string;
  /** Who asked. Only an admin finds anyone else's runs. */
  principalId?: string;
  /** Only the turns of this conversation. */
  conversationId?: string;
  /** Started at or after this ISO time, or on or after this day in UTC. */
  since?: string;
  /** Started at or before this ISO time, or on or before this day in UTC. */
  until?: string;
}

export interface EventsOptions extends CallerOptions {
  /** The `seq` of the last event that you already have. */
  after?: number;
  /** Aborting it ends the stream, not the run. */
  signal?: AbortSignal;
}

const RECOVER_AT_ONCE = 8;
/** These say that something may be in effect, which a cancel must not wave away. */
const NEEDS_A_PERSON: Review["kind"][] = ["unknown_outcome", "still_in_effect"];

const DAY_MS = 86_400_000;
const momentSchema = z
  .union([z.iso.date(), z.iso.datetime({ offset: true })], {
    error: "must be a day such as 2026-03-31, or a time such as 2026-03-31T09:00:00Z",
  })
  .refine((moment) => /^[1-8]/.test(moment), "must be a day such as 2026-03-31");

export const runsFilterSchema = pageOptionsSchema.extend({
  status: runStatusSchema.optional().describe("Only the runs with this status."),
  pattern: patternSchema.optional().describe("Only the runs of this pattern."),
  text: z.string().max(200).optional().describe("Words that are all in the request, the workflow's name or the id."),
  principalId: z.string().min(1).max(1000).optional().describe("Who asked. Only an admin finds anyone else's runs."),
  conversationId: z.string().min(1).max(1000).optional().describe("Only the turns of this conversation."),
  since: momentSchema.optional().describe("Started at or after this time, or on or after this day in UTC."),
  until: momentSchema.optional().describe("Started at or before this time, or on or before this day in UTC."),
});
const eventsSchema = withCaller({ after: z.int32().nonnegative().optional(), signal: signalSchema });

export async function runs({ db, settings }: AccessDeps, options: RunsOptions = {}): Promise<Page<RunSummary>> {
  const { principal, text, since, until, ...filter } = validate(withCaller(runsFilterSchema.shape), options, "options");
  const principalId = filter.principalId ?? (isAdmin(principal) ? undefined : principal.id);
  if (principalId !== principal.id && !isAdmin(principal)) return { items: [] };
  const page = await listRuns(db, {
    ...filter,
    principalId,
    words: text?.split(/\s+/).filter(Boolean),
    since: since === undefined ? undefined : new Date(since),
    before: until === undefined ? undefined : new Date(Date.parse(until) + (until.includes("T") ? 1 : DAY_MS)),
  });
  // The runs of a pattern that has been removed can still be listed.
  if (page.items.length === 0) requirePattern(settings.patterns, filter.pattern, principal);
  return page;
}

/** Another principal's run is as good as missing. Whatever else gives a run's content to a caller asks here first. */
export async function run(deps: AccessDeps, runId: string, options?: CallerOptions): Promise<RunRecord> {
  const principal = callerOf(options);
  const found = await findRun(deps.db, idOf(runId, "run id"));
  if (found && (isAdmin(principal) || found.principalId === principal.id)) {
    await requireReadable(deps, principal, found.runId);
    return found;
  }
  throw new FourfoldError("not_found", `There is no run ${runId} that you may see. List yours with: fourfold runs`);
}

export async function* events(
  deps: AwaitDeps & AccessDeps & { work: Work },
  runId: string,
  options: EventsOptions = {},
): AsyncGenerator<RunEvent> {
  const { principal, ...follow } = validate(eventsSchema, options, "options");
  await deps.work.run(() => run(deps, runId, { principal }));
  yield* deps.feed.follow(runId, { ...follow, reader: principal });
}

/** Waits for the run to stop, wherever it is driven. A run that has already ended keeps its Result. */
export async function cancel(deps: RunDeps, runId: string, options?: CallerOptions): Promise<Result> {
  const { status } = await run(deps, runId, options);
  await requestCancel(deps.db, runId);
  deps.held.cancel(runId);
  if (status === "queued") await cancelQueued(deps, runId);
  await awaitResult(deps, runId);
  await withdrawReviews(deps, runId, callerOf(options));
  return awaitResult(deps, runId);
}

/** Drives the runs whose lease has lapsed, and those whose wait is over or whose review has expired. */
export async function recover(deps: RunDeps): Promise<Result[]> {
  const { db, held } = deps;
  const jobs = [
    ...(await lapsedRuns(db)).map((id) => async () => (held.has(id) ? undefined : recoverRun(deps, id))),
    ...(await overdueReviews(db)).map((review) => () => conclude(deps, review, { status: "expired" })),
  ];
  const results: Result[] = [];
  const faults: unknown[] = [];
  const work = async (): Promise<void> => {
    // A run that was begun while closing would only be interrupted once more.
    for (let job = jobs.shift(); job && !deps.work.closing.aborted; job = jobs.shift()) {
      // One run's fault must not keep the others from being recovered. One that was taken over, or that needs
      // another config, is in other hands.
      const result = await job().catch(
        (error) => void (hasCode(error, "lease_lost", "config_outdated") || faults.push(error)),
      );
      if (result) results.push(result);
    }
  };
  await Promise.all(Array.from({ length: RECOVER_AT_ONCE }, work));
  if (faults.length > 0) throw faults[0];
  return results.sort((a, b) => a.runId.localeCompare(b.runId));
}

async function recoverRun(deps: RunDeps, runId: string): Promise<Result | undefined> {
  const journal = await Journal.load(deps, runId);
  const lack = await lackFor(deps, journal.events);
  if (!lack) return resumeRun(deps, runId, "recovery");
  if (lack.takers.length === 0 && !awaitsDecision(journal.events)) await parkIfOverdue(deps, journal, lack);
  return undefined;
}

async function cancelQueued(deps: RunDeps, runId: string): Promise<void> {
  await unlessMoved(deps, runId, ({ events }) => requireConfigFor(deps, events));
  await resumeRun(deps, runId, "queue");
}

async function withdrawReviews(deps: RunDeps, runId: string, by: Principal): Promise<void> {
  const asked = await unstaffedWaits(deps.db, runId);
  for (const confirmation of asked) await conclude(deps, confirmation, { status: "cancelled", by });
  const open = await listReviews(deps.db, { runId, status: "open", limit: 100 });
  for (const { review } of open.items) {
    if (!NEEDS_A_PERSON.includes(review.kind)) await conclude(deps, review, { status: "cancelled", by });
  }
}
