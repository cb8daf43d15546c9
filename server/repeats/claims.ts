// Most clients repeat a request by themselves, and send no idempotency key. Such a request is known again by its
// fingerprint, and is told from one that is meant a second time by whether the first one got its reply.
import { setTimeout as sleep } from "node:timers/promises";
import { v7 as uuid } from "uuid";
import { awaitResult } from "../../runtime/run/await-result.js";
import type { Services } from "../../runtime/services.js";
import { isCancelRequested } from "../../store/leases.js";
import {
  deleteRequest,
  findRequests,
  forgetRequests,
  type Hold,
  insertRequest,
  markAnswered,
  releaseRequest,
  renewRequests,
  type StoredRequest,
  takeRequest,
} from "../../store/requests.js";
import { findRun } from "../../store/runs.js";
import { mustNotRepeat } from "./written.js";

const MAX_HEARTBEAT_MS = 500;
const POLL_MS = 50;
const SWEEP_MS = 60_000;

export interface ClaimOptions {
  /** Take it for a repeat even if the earlier request seems to be waiting for its reply, or to have got it. */
  presumeRepeat?: boolean;
  /** Remember it for a while after the reply has been sent, since that may be lost on its way. */
  outlastReply?: boolean;
  /** How long word that the earlier request was given up may lag behind its repeat. */
  graceMs?: number;
}

export interface Claim {
  /** The id to start the run with. For a repeat, it is the one that the earlier request was given. */
  runId: string;
  repeats: boolean;
  /** Says whether the client got its reply. Only the first call counts. */
  settle(answered: boolean): void;
}

export type ClaimRequest = (fingerprint: string, options?: ClaimOptions) => Promise<Claim>;

export function createClaims(services: Services): ClaimRequest {
  const { db, leaseMs, work } = services;
  const holders = new Set<string>();
  const settling = new Set<Promise<unknown>>();
  let heartbeat: NodeJS.Timeout | undefined;
  let sweptAt = 0;

  const isLost = ({ holder, answered, silentMs }: StoredRequest): boolean =>
    holder === null ? !answered : !holders.has(holder) && silentMs > leaseMs;

  /** A request that another server holds is in doubt until that server gives a sign of life, or its lease lapses. */
  async function findRepeated(fingerprint: string, options: ClaimOptions): Promise<StoredRequest | undefined> {
    const arrived = performance.now();
    for (;;) {
      await Promise.all(settling);
      const waited = performance.now() - arrived;
      const earlier = await findRequests(db, fingerprint);
      for (const request of earlier.filter(isLost)) {
        if (await isWorthJoining(services, request)) return request;
        await deleteRequest(db, request);
      }
      const others = earlier.filter((request) => !isLost(request));
      if (options.presumeRepeat)
        return others[0] && (await isWorthJoining(services, others[0])) ? others[0] : undefined;
      const inDoubt = ({ holder, silentMs }: StoredRequest): boolean =>
        holder !== null && (waited < (options.graceMs ?? 0) || (!holders.has(holder) && silentMs > waited));
      if (!others.some(inDoubt)) return undefined;
      await sleep(POLL_MS);
    }
  }

  async function take(fingerprint: string, holder: string, options: ClaimOptions): Promise<[Hold, repeats: boolean]> {
    // Of two that come at once, only one gets the fingerprint as its id, and so the other sees it.
    const first = { id: fingerprint, runId: uuid(), holder };
    if (await insertRequest(db, fingerprint, first)) return [first, false];
    for (;;) {
      const repeated = await findRepeated(fingerprint, options);
      if (!repeated) break;
      if (await takeRequest(db, repeated, holder)) return [{ ...repeated, holder }, true];
    }
    const further = { id: holder, runId: uuid(), holder };
    await insertRequest(db, fingerprint, further);
    return [further, false];
  }

  async function record(hold: Hold, answered: boolean, { outlastReply }: ClaimOptions): Promise<void> {
    if (!answered) return releaseRequest(db, hold);
    const keep = outlastReply && (await isWorthJoining(services, { ...hold, answered }));
    return keep ? markAnswered(db, hold) : deleteRequest(db, hold);
  }

  function letGo(holder: string): void {
    holders.delete(holder);
    if (holders.size > 0) return;
    clearInterval(heartbeat);
    heartbeat = undefined;
  }

  // If one of these statements fails, the hold lapses and the request counts as unanswered, which is the safe side.
  const quietly = (statement: Promise<void>): Promise<void> => work.track(statement.catch(() => {}));
  const renew = (): void => void renewRequests(db, [...holders]).catch(() => {});

  return async (fingerprint, options = {}) => {
    if (Date.now() - sweptAt > SWEEP_MS) {
      sweptAt = Date.now();
      void quietly(forgetRequests(db));
    }
    const holder = uuid();
    holders.add(holder);
    heartbeat ??= setInterval(renew, Math.min(leaseMs / 3, MAX_HEARTBEAT_MS)).unref();
    const [hold, repeats] = await take(fingerprint, holder, options).catch((error) => {
      letGo(holder);
      throw error;
    });
    let recorded: Promise<unknown> | undefined;
    const settle = (answered: boolean): void => {
      if (recorded) return;
      recorded = quietly(record(hold, answered, options)).then(() => {
        letGo(holder);
        if (recorded) settling.delete(recorded);
      });
      settling.add(recorded);
    };
    return { runId: hold.runId, repeats, settle };
  };
}

/** A run that ended and left nothing behind is run afresh, so a question gets today's answer and a fault another try. */
async function isWorthJoining(
  services: Services,
  { runId, answered }: Pick<StoredRequest, "runId" | "answered">,
): Promise<boolean> {
  const run = await findRun(services.db, runId);
  if (!run) return !answered;
  const stopping = run.status === "running" && (await isCancelRequested(services.db, runId));
  const result = stopping ? await awaitResult(services, runId) : run.result;
  // A confirmation is used once, so the turn that answered it cannot be taken again.
  if (!result || result.runId !== runId) return true;
  // A second "yes" must not be taken as the reply to a question that its sender never saw.
  return mustNotRepeat(result) || (!answered && result.status === "needs_input");
}
