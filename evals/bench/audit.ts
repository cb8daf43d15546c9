import { randomBytes, randomUUID } from "node:crypto";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { v7 as uuid } from "uuid";
import type { RunsOptions } from "../../runtime/api/runs.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { GENESIS, hashEntry, hashPayload } from "../../store/audit/chain.js";
import type { SigningKey } from "../../store/audit/signing-key.js";
import { verifyAudit } from "../../store/audit/verify.js";
import type { Queryable } from "../../store/database.js";
import { openScratch } from "../scratch.js";

/** Each ratio is that of the whole log to a tenth of it. */
export interface AuditBench {
  /** Of the process's peak live memory during verification. */
  verifyMemory: number;
  /** Of the median time for a page of the run list, by filter. */
  runList: Record<string, number>;
  absolute: { tenth: Verification; whole: Verification; runListMs: Record<string, number> };
}

interface Verification {
  runs: number;
  events: number;
  ms: number;
  peakBytes: number;
  /** How far the peak stands above what the process held before. */
  growthBytes: number;
}

const EVENTS_PER_RUN = 10;
const RUNS_PER_INSERT = 500;
const MEMORY_SAMPLES = 20;
const LIST_ROUNDS = 31;

/** Measures in two databases that it makes on the server and drops again. The larger has `runs` runs of ten events. */
export async function benchAudit(server: string, runs = 100_000): Promise<AuditBench> {
  const signingKey = randomBytes(32).toString("hex");
  const apps: Fourfold[] = [];
  const filled = async (count: number): Promise<Fourfold> => {
    const app = await openScratch({ signingKey }, server);
    apps.push(app);
    await fill(app, count);
    return app;
  };
  try {
    const [small, large] = [await filled(runs / 10), await filled(runs)];
    const [tenth, whole] = [await verification(small), await verification(large)];
    const bench: AuditBench = {
      verifyMemory: whole.peakBytes / tenth.peakBytes,
      runList: {},
      absolute: { tenth, whole, runListMs: {} },
    };
    const filters: Record<string, RunsOptions> = {
      newest: {},
      oldest: { cursor: idOf(100) },
      byPrincipal: { principal: { id: "user7", roles: [] } },
      byStatus: { status: "failed" },
      byPattern: { pattern: "planner" },
      byAbsentPattern: { pattern: "reasoner" },
    };
    for (const [name, filter] of Object.entries(filters)) {
      const [few = 0, many = 0] = await medianTimes([small, large].map((app) => () => app.runs(filter)));
      bench.runList[name] = many / few;
      bench.absolute.runListMs[name] = many;
    }
    return bench;
  } finally {
    for (const app of apps) await app.close();
  }
}

/** Memory is read after a full collection, just as a page has arrived, at even steps through the verification. */
async function verification(app: Fourfold): Promise<Verification> {
  const { db, key } = servicesOf(app);
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  const live = (): number => {
    collect();
    return process.memoryUsage().heapUsed + process.memoryUsage().external;
  };
  const [{ total = 0 } = {}] = await db.query<{ total?: number }>("select count(*) as total from fourfold.audit_log");
  const before = live();
  let [peakBytes, rowsSinceSample] = [before, 0];
  const watched: Queryable = {
    exec: db.exec,
    async query<Row>(sql: string, params?: unknown[]): Promise<Row[]> {
      const rows = await db.query<Row>(sql, params);
      rowsSinceSample += rows.length;
      // The last queries give no rows, and whatever had piled up would be at its highest there.
      if (rowsSinceSample >= total / MEMORY_SAMPLES || rows.length === 0) {
        [peakBytes, rowsSinceSample] = [Math.max(peakBytes, live()), 0];
      }
      return rows;
    },
  };
  const began = performance.now();
  const { problems, runs, events } = await verifyAudit(watched, [key]);
  if (problems.length > 0 || events !== total)
    throw new Error(`The log does not verify: ${JSON.stringify(problems[0])}`);
  return { runs, events, ms: performance.now() - began, peakBytes, growthBytes: peakBytes - before };
}

async function medianTimes(contenders: (() => Promise<unknown>)[]): Promise<(number | undefined)[]> {
  const timed = contenders.map((work) => ({ work, times: [] as number[] }));
  for (let round = 0; round < LIST_ROUNDS; round++) {
    for (const { work, times } of timed) {
      const began = performance.now();
      await work();
      times.push(performance.now() - began);
    }
  }
  return timed.map(({ times }) => times.sort((a, b) => a - b)[LIST_ROUNDS >> 1]);
}

/** Driving so many runs would take too long, so their rows are written in bulk. They are sealed and verified as any are. */
async function fill(app: Fourfold, runs: number): Promise<void> {
  const { db, key, sealer } = servicesOf(app);
  let written: Promise<unknown> = Promise.resolve();
  for (let from = 0; from < runs; from += RUNS_PER_INSERT) {
    const made = Array.from({ length: Math.min(RUNS_PER_INSERT, runs - from) }, (_, index) =>
      madeRun(from + index, key),
    );
    await written;
    written = db.query(
      `with entry as (
         select * from json_to_recordset($2::json) as e (run_id text, seq integer, type text, at timestamptz,
           payload_hash text, hash text, key_id text, signature text, salt text, body text)
       ), log as (
         insert into fourfold.audit_log select run_id, seq, type, at, payload_hash, hash, key_id, signature from entry
       ), payloads as (insert into fourfold.payloads select run_id, seq, salt, body from entry)
       insert into fourfold.runs (id, principal_id, status, pattern, created_at, ended_at, seq, head)
       select id, principal, status, pattern, at, at, ${EVENTS_PER_RUN}, head from json_to_recordset($1::json)
         as r (id text, principal text, status text, pattern text, at timestamptz, head text)`,
      [JSON.stringify(made.map(({ run }) => run)), JSON.stringify(made.flatMap(({ entries }) => entries))],
    );
    // The server takes this batch while the next is hashed.
    await new Promise(setImmediate);
  }
  await written;
  await db.exec("analyze");
  await sealer.seal();
  await db.exec("vacuum analyze fourfold.runs");
}

/** Two signed commits, as a short run has: its start, and the rest. One in a hundred fails, and one is the planner's. */
function madeRun(index: number, key: SigningKey): { run: object; entries: object[] } {
  const [runId, at, principal] = [idOf(index), new Date().toISOString(), `user${index % 100}`];
  const [status, pattern] = [index % 100 === 1 ? "failed" : "completed", index % 100 === 2 ? "planner" : "executor"];
  const events = [
    { type: "run.started", task: { request: `Refund order ${index}`, principal: { id: principal, roles: [] } } },
    ...Array.from({ length: EVENTS_PER_RUN - 2 }, (_, step) => ({
      type: "observed",
      key: `step:${step}`,
      value: index,
    })),
    { type: "run.ended", result: { runId, status, answer: `Order ${index} is refunded.`, claims: [] } },
  ];
  let hash = GENESIS;
  const entries = events.map((event, place) => {
    const [seq, type, salt, body] = [place + 1, event.type, randomUUID(), JSON.stringify(event)];
    const keyId = seq === 1 || seq === EVENTS_PER_RUN ? key.id : null;
    const payloadHash = hashPayload(salt, body);
    hash = hashEntry({ runId, seq, type, at, payloadHash, opens: seq <= 2, keyId, ledger: null }, hash);
    const signature = keyId && key.sign(hash);
    return { run_id: runId, seq, type, at, payload_hash: payloadHash, hash, key_id: keyId, signature, salt, body };
  });
  return { run: { id: runId, principal, status, pattern, at, head: hash }, entries };
}

function idOf(index: number): string {
  return uuid({ msecs: Date.UTC(2026, 0) + index });
}
