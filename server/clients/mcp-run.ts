import { FourfoldError } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import type { Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import { submit } from "../../runtime/api/requests.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import type { Submission } from "../../runtime/submission.js";
import { requestCancel } from "../../store/leases.js";
import { endMcpCall, recordMcpCall, releaseRequestsOf } from "../../store/requests.js";
import { logFault } from "../observability/log.js";
import type { Claim, ClaimOptions } from "../repeats/claims.js";
import { askUser, type Elicit } from "./mcp-elicit.js";

/** A client that times out sends its cancellation and its repeat at once, and either may arrive first. */
const CANCEL_LAG_MS = 1000;
const PROGRESS_MS = 10_000;

/** One call of a tool that starts a run. */
export interface McpCall {
  /** Over HTTP: the name under which a cancellation finds this call. */
  id?: string;
  /** On stdio: aborts when the caller cancels. */
  signal: AbortSignal;
  claim(fingerprint: string, options: ClaimOptions): Promise<Claim>;
  onStart(runId: string): void;
  /** Given if the caller asked for progress. */
  report?(runId: string, message: string): void;
  /** Given if the client can put a question to its user. */
  elicit?: Elicit;
}

/** Starts the call's run or joins the one that it repeats, and cancels that if the caller cancels the call. */
export async function runForCall(app: Fourfold, submission: Submission, call: McpCall): Promise<Result> {
  const services = servicesOf(app);
  const { db } = services;
  const { task, idempotencyKey } = submission;
  const isCancelled = async (runId?: string): Promise<boolean> =>
    (call.id !== undefined && (await recordMcpCall(db, call.id, runId))) || call.signal.aborted;

  const claim = idempotencyKey ? undefined : await call.claim(fingerprint(task), { graceMs: CANCEL_LAG_MS });
  const ended = new AbortController();
  try {
    if (await isCancelled()) throw new FourfoldError("cancelled", "The call was cancelled before it began.");
    const { runId, result } = await submit(services, { ...submission, runId: claim?.runId });
    call.onStart(runId);
    let current = runId;
    const cancel = (): void =>
      void cancelForCall(app, current, task.principal).catch((error) => logFault(error, { runId }));
    call.signal.addEventListener("abort", cancel, { signal: ended.signal });
    if (await isCancelled(runId)) cancel();
    // Progress is a courtesy: whatever stops it, the Result or its error is still to come.
    reportProgress(app, runId, call, ended.signal).catch(() => {});
    let outcome = await result;
    for (let shown: string | undefined; call.elicit && outcome.confirmation && outcome.confirmation.id !== shown; ) {
      const { confirmation } = outcome;
      [shown, current] = [confirmation.id, outcome.runId];
      outcome = (await isCancelled(current))
        ? await app.cancel(current, { principal: task.principal })
        : await askUser(services, task.principal, { ...outcome, confirmation }, call.elicit);
    }
    if ((call.id !== undefined && (await endMcpCall(db, call.id))) || call.signal.aborted) claim?.settle(false);
    return outcome;
  } catch (error) {
    claim?.settle(false);
    throw error;
  } finally {
    ended.abort();
  }
}

/** The run is marked before its request is let go, so that a repeat sees that it is stopping. */
export async function cancelForCall(app: Fourfold, runId: string, principal: Principal): Promise<void> {
  const { db } = servicesOf(app);
  await requestCancel(db, runId);
  await releaseRequestsOf(db, runId);
  await app.cancel(runId, { principal });
}

/** It repeats itself during a long step, for a client whose time-out starts again at each report. */
async function reportProgress(app: Fourfold, runId: string, { report }: McpCall, signal: AbortSignal): Promise<void> {
  if (!report) return;
  let message = `Run ${runId} has started.`;
  report(runId, message);
  const timer = setInterval(() => report(runId, message), PROGRESS_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  for await (const event of servicesOf(app).feed.follow(runId, { signal, ignoresText: true })) {
    if (event.type !== "call.started" || signal.aborted) continue;
    message = `Run ${runId} is ${event.undo ? "undoing" : "at"} step ${event.step}.`;
    report(runId, message);
  }
}
