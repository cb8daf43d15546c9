// Several Fourfolds over one database, each with a connection that the schedule can delay, drop or cut.
import { FourfoldError } from "../../core/errors.js";
import { createOnOpening, type Fourfold } from "../../runtime/fourfold.js";
import type { FourfoldOptions } from "../../runtime/options.js";
import type { Database } from "../../store/database.js";
import type { History } from "./history.js";
import type { Host } from "./host.js";
import type { Outage, Schedule } from "./schedule.js";
import type { Owner, Scheduler } from "./scheduler.js";

export const LEASE_MS = 900;
/** Long enough for another process to take a run over, and often for a reviewer to decide it too. */
const stallMs = (): number => Math.round(LEASE_MS * (1.1 + 1.5 * Math.random()));
const networkMs = (): number => 1 + 12 * Math.random() ** 4;
const RESTART_MS = 50;

export interface Process extends Owner {
  name: string;
  release: number;
  /** Set while it takes requests. */
  app?: Fourfold;
  cutOffUntil: number;
  /** Those who wait for an answer from it. */
  callers: Set<() => void>;
}

/** With neither a value nor an error, the process died first. */
export type Reply<T> = { value?: T; error?: unknown; process: Process };

export interface Cluster {
  /** Sends a request to any process that takes them, as a load balancer does. */
  call<T>(request: (app: Fourfold, process: Process) => Promise<T>): Promise<Reply<T>>;
  /** These three befall the process whose code is running. A partition says how long it will last. */
  crash(): void;
  stall(): void;
  partition(): number;
  /** Starts a process of the next release, and later closes the others. */
  deploy(overlapMs: number, drainMs: number): Promise<void>;
  /** No process is frozen or cut off. */
  isWell(): boolean;
  /** No more outages. */
  heal(): void;
}

interface Setting {
  schedule: Schedule;
  scheduler: Scheduler;
  host: Host;
  history: History;
  workers: boolean;
  optionsOf(release: number): FourfoldOptions;
}

export function startCluster(setting: Setting): Cluster {
  const { schedule, scheduler, history } = setting;
  const outside = scheduler.current;
  const processes: Process[] = [];
  const sent = { commit: 0, statement: 0 };
  let { outages } = schedule;
  let release = 1;

  const end = (process: Process): void => {
    Object.assign(process, { dead: true, app: undefined });
    for (const caller of process.callers) scheduler.after(1, caller, outside);
  };
  const crash = (process: Process): void => {
    if (process.dead) return;
    end(process);
    scheduler.after(RESTART_MS, start, outside);
  };
  const stall = (process: Process): void => {
    process.frozenUntil = Date.now() + stallMs();
  };
  const partition = (process: Process): number => {
    process.cutOffUntil = Date.now() + stallMs();
    return process.cutOffUntil - Date.now();
  };

  const outageOf = (process: Process, commits: boolean): Trouble | undefined => {
    const number = { statement: sent.statement++, commit: commits ? sent.commit++ : undefined };
    const outage = outages.find(({ at }) => at.nth === number[at.of]);
    if (!outage) return undefined;
    const strike = (): boolean => {
      history.note(`database: ${outage.what}`, `${process.name}, ${outage.when} ${outage.at.of} ${outage.at.nth}`);
      if (outage.what === "crash") crash(process);
      if (outage.what === "stall") stall(process);
      if (outage.what === "partition") partition(process);
      return outage.what === "dropped connection" || outage.what === "partition";
    };
    return { when: outage.when, strike };
  };

  const start = (): void => {
    const name = `process ${processes.length + 1}`;
    const process: Process = { name, release, dead: false, frozenUntil: 0, cutOffUntil: 0, callers: new Set() };
    processes.push(process);
    const boot = async (): Promise<void> => {
      const db = connect(setting, process, (commits) => outageOf(process, commits));
      const app = await createOnOpening(setting.optionsOf(process.release), Promise.resolve(db));
      if (setting.workers) await app.work({ onError: (error) => expectForeseen(history, error) });
      process.app = app;
    };
    const failed = (error: unknown): void => {
      expectForeseen(history, error);
      crash(process);
    };
    scheduler.after(0, () => void boot().catch(failed), process);
  };

  const callOn = <T>(process: Process, request: () => Promise<T>): Promise<Reply<T>> =>
    new Promise((resolve) => {
      const died = (): void => resolve({ process });
      const answer = (reply: Partial<Reply<T>>): void => {
        if (process.dead) return;
        if (reply.error) expectForeseen(history, reply.error);
        process.callers.delete(died);
        scheduler.after(networkMs(), () => resolve({ ...reply, process }), outside);
      };
      const serve = (): void =>
        void request().then(
          (value) => answer({ value }),
          (error) => answer({ error }),
        );
      process.callers.add(died);
      scheduler.after(networkMs(), serve, process);
    });

  const retire = async (process: Process, drainMs: number): Promise<void> => {
    while (!process.app && !process.dead) await scheduler.sleep(RESTART_MS);
    const { app } = process;
    process.app = undefined;
    if (app) await callOn(process, () => app.close({ timeoutMs: drainMs }));
    if (!process.dead) end(process);
  };

  for (let count = 0; count < schedule.processes; count++) start();
  return {
    async call(request) {
      for (;;) {
        const serving = processes.filter(({ app, frozenUntil }) => app && frozenUntil <= Date.now());
        const process = serving[Math.floor(Math.random() * serving.length)];
        const app = process?.app;
        if (process && app) return callOn(process, () => request(app, process));
        await scheduler.sleep(RESTART_MS);
      }
    },
    crash: () => crash(scheduler.current as Process),
    stall: () => stall(scheduler.current as Process),
    partition: () => partition(scheduler.current as Process),
    async deploy(overlapMs, drainMs) {
      // Of two configs, the one that was seen later is the newer, so the old one must have been seen.
      while (!processes.some(({ app }) => app)) await scheduler.sleep(RESTART_MS);
      const old = [...processes];
      release++;
      start();
      await scheduler.sleep(overlapMs);
      start();
      await Promise.all(old.map((process) => retire(process, drainMs)));
    },
    isWell: () => processes.every((each) => each.dead || Math.max(each.frozenUntil, each.cutOffUntil) < Date.now()),
    heal() {
      outages = [];
      for (const process of processes) process.cutOffUntil = 0;
    },
  };
}

interface Trouble extends Pick<Outage, "when"> {
  /** True if the statement then fails. */
  strike(): boolean;
}

/** A transaction is one event, as on the embedded host: dying inside one is the same as dying before it. */
function connect({ scheduler, host }: Setting, process: Process, troubleOf: (commits: boolean) => Trouble | undefined) {
  const unreachable = (): FourfoldError =>
    new FourfoldError("database_unreachable", "Cannot reach Postgres.", { retryable: true });

  const send = async <T>(commits: boolean, statement: () => Promise<T>): Promise<T> => {
    const trouble = troubleOf(commits);
    const cutOff = (when: Outage["when"]): boolean =>
      (trouble?.when === when && trouble.strike()) || Date.now() < process.cutOffUntil;
    await scheduler.sleep(0);
    if (cutOff("before")) throw unreachable();
    return new Promise((resolve, reject) => {
      scheduler.after(networkMs(), async () => {
        const outcome = statement();
        await outcome.catch(() => {});
        const lost = cutOff("after");
        scheduler.after(networkMs(), () => (lost ? reject(unreachable()) : resolve(outcome)));
      });
    });
  };
  const db: Database = {
    host: host.host,
    query: (sql, params) => send(sql.includes("write_commits"), () => host.query(sql, params)),
    exec: (sql) => send(false, () => host.exec(sql)),
    transaction: (work) => send(true, () => host.transaction(work)),
    listen: (channel, listener) =>
      send(false, () =>
        host.listen(channel, (payload) => scheduler.after(networkMs(), () => listener(payload), process)),
      ),
    close: async () => {},
  };
  return db;
}

/** Whatever befalls it, Fourfold throws only errors of its own that name a cause. */
function expectForeseen(history: History, error: unknown): void {
  const foreseen = error instanceof FourfoldError && error.code !== "internal";
  history.expect(foreseen, "progress", `Fourfold threw ${error instanceof Error ? error.stack : error}`);
}
