import { AsyncLocalStorage } from "node:async_hooks";
import type { Db, Job, PgBoss } from "pg-boss";
import type { Database, Queryable } from "../../store/database.js";

const CHANNEL = "fourfold_queue";
const LANES = ["runs", "suspects"] as const;
const FOR_EVER = 2 ** 31 - 1;

/** A job only hands a run to a worker. From then on the run's lease says who has it, and its log counts the attempts. */
const HANDOVER = {
  expireInSeconds: 5,
  retryLimit: FOR_EVER,
  // A job that pg-boss gave up on, or aged out, would be a lost run.
  retentionSeconds: FOR_EVER,
};

/** Suspects are runs that have gone down with more than one worker. */
export type Lane = (typeof LANES)[number];
export type RunJob = Job<{ runId: string }>;

/**
 * The transaction in which a job is being sent. pg-boss's `db` option is not enough: after some errors it looks things
 * up outside the transaction, and on the embedded database that would wait for ever. One serves every
 * queue, since before Node 24 each storage that was ever used slows all of the process's promises.
 */
const sending = new AsyncLocalStorage<Queryable>();

export interface Jobs {
  /** Call it in the transaction that marks the run as queued. */
  send(tx: Queryable, runId: string, options?: { lane?: Lane; delayMs?: number; group?: string }): Promise<void>;
  /** Passes over the jobs that were sent with one of these groups. */
  fetch(lane: Lane, limit: number, ignoreGroups?: string[]): Promise<RunJob[]>;
  remove(job: RunJob): Promise<void>;
  /** Offers again the jobs that were fetched, and whose runs were then never taken. */
  reclaim(): Promise<void>;
  /** Sends a job for each queued run that lacks one, as after a restore from a backup, which holds no jobs. */
  replenish(): Promise<void>;
  /** Hears that there may be a job to fetch. Returns the way to stop. */
  listen(listener: () => void): Promise<() => void>;
}

export interface Queue {
  /** Loads and installs pg-boss on first use. Never call it inside a transaction. */
  open(): Promise<Jobs>;
  close(): Promise<void>;
}

export function createQueue(db: Database): Queue {
  let starting: Promise<PgBoss> | undefined;
  return {
    async open() {
      starting ??= startBoss(db).catch((error) => {
        starting = undefined;
        throw error;
      });
      return jobsOn(await starting, db);
    },
    async close() {
      await (await starting?.catch(() => undefined))?.stop({ graceful: false });
    },
  };
}

async function startBoss(db: Database): Promise<PgBoss> {
  const { PgBoss } = await import("pg-boss");
  const boss = new PgBoss({
    db: forBoss(() => sending.getStore() ?? db),
    backend: db.host === "embedded" ? "pglite" : "postgres",
    // It makes the names of its locks from this. In quotes, it may be a keyword.
    schema: db.schema ? `"${db.schema}"` : "fourfold",
    createSchema: false,
    // Workers supervise, through `reclaim`. A process that only queues runs does nothing in the background.
    supervise: false,
    monitorIntervalSeconds: HANDOVER.expireInSeconds,
    schedule: false,
    registerInstance: false,
    openTelemetry: { enabled: false },
  });
  // These come from refreshing its caches while the database is away, which the calls that matter report too.
  boss.on("error", () => {});
  try {
    await boss.start();
    for (const lane of LANES) await boss.createQueue(lane, HANDOVER);
    return boss;
  } catch (error) {
    await boss.stop({ graceful: false });
    throw error;
  }
}

function jobsOn(boss: PgBoss, db: Database): Jobs {
  return {
    async send(tx, runId, { lane = "runs", delayMs = 0, group } = {}) {
      const options = { startAfter: delayMs / 1000, ...(group && { group: { id: group } }) };
      await sending.run(tx, () => boss.send(lane, { runId }, options));
      await tx.query("select pg_notify($1, '')", [CHANNEL]);
    },
    fetch: (lane, limit, ignoreGroups) => boss.fetch(lane, { batchSize: limit, ignoreGroups }),
    remove: async ({ name, id }) => void (await boss.deleteJob(name, id)),
    reclaim: () => boss.supervise(),
    async replenish() {
      const runs = await db.query<{ runId: string }>(
        `select r.id as "runId" from fourfold.runs r join fourfold.audit_log l on l.run_id = r.id and l.seq = r.seq
         where r.status = 'queued' and l.type <> 'run.parked'
           and not exists (select from fourfold.job where data ->> 'runId' = r.id)`,
      );
      if (runs.length > 0)
        await boss.insert(
          "runs",
          runs.map((data) => ({ data })),
        );
    },
    listen: (listener) => db.listen(CHANNEL, listener),
  };
}

/** pg-boss's own adapter for PGlite would not wait its turn on the one connection. */
function forBoss(current: () => Queryable): Db {
  return {
    executeSql: async (sql, values) => ({
      rows: await (values?.length ? current().query(sql, values) : current().exec(sql)),
    }),
  };
}
