import { EventEmitter } from "node:events";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { FourfoldError, messageOf } from "../core/errors.js";
import type { Database, Queryable } from "./database.js";
import type { WorkerMessage, WorkerRequest } from "./embedded-worker.js";
import { lockFolder } from "./folder-lock.js";

/** PGlite in a folder, which this process then holds, or in memory when there is none. */
export async function openEmbedded(location: string | undefined): Promise<Database> {
  if (location === undefined) return startPglite(undefined);
  const folder = resolve(location);
  let release: (() => void) | undefined;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    release = await lockFolder(folder);
    const db = await startInFolder(folder);
    return { ...db, close: () => db.close().finally(release) };
  } catch (error) {
    release?.();
    if (error instanceof FourfoldError) throw error;
    throw new FourfoldError(
      "database_unreachable",
      `Cannot open the database in ${folder} (${messageOf(error)}). Name a folder that you can write to, or restore it from a backup.`,
    );
  }
}

async function startInFolder(folder: string): Promise<Database> {
  const dataDir = join(folder, "postgres");
  // While this file exists, the data folder is half made and holds nothing of the user's.
  const unfinished = join(folder, "postgres.creating");
  if (existsSync(unfinished)) rmSync(dataDir, { recursive: true, force: true });
  if (!existsSync(dataDir)) writeFileSync(unfinished, "");
  const db = await startPglite(dataDir);
  rmSync(unfinished, { force: true });
  return db;
}

async function startPglite(dataDir: string | undefined): Promise<Database> {
  const notifications = new EventEmitter().setMaxListeners(0);
  const { send, stop } = startWorker(dataDir, (channel, payload) => notifications.emit(channel, payload));
  const direct: Queryable = {
    query: async <Row>(sql: string, params?: unknown[]) => (await send({ op: "query", sql, params })) as Row[],
    exec: async (sql: string) => void (await send({ op: "exec", sql })),
  };

  // There is one connection, so all of its users take turns.
  let queue: Promise<unknown> = Promise.resolve();
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => {
    const turn = queue.then(work);
    queue = turn.catch(() => {});
    return turn;
  };

  await direct.exec("select").catch(async (error) => {
    await stop();
    throw error;
  });
  return {
    host: "embedded",
    query: (sql, params) => inTurn(() => direct.query(sql, params)),
    exec: (sql) => inTurn(() => direct.exec(sql)),
    transaction: (work) =>
      inTurn(async () => {
        await direct.exec("begin");
        try {
          const result = await work(direct);
          await direct.exec("commit");
          return result;
        } catch (error) {
          await direct.exec("rollback");
          throw error;
        }
      }),
    async listen(channel, listener) {
      await inTurn(() => direct.exec(`listen "${channel.replaceAll('"', '""')}"`));
      notifications.on(channel, listener);
      return () => void notifications.off(channel, listener);
    },
    close: () => inTurn(() => send({ op: "close" })).then(stop, stop),
  };
}

interface Connection {
  /** One request at a time. */
  send(request: WorkerRequest): Promise<unknown[]>;
  stop(): Promise<void>;
}

function startWorker(dataDir: string | undefined, notify: (channel: string, payload: string) => void): Connection {
  const file = createRequire(import.meta.url).resolve("#embedded-worker");
  // The host's flags, such as --input-type or a loader, are not meant for this thread.
  const worker = new Worker(file, { workerData: { dataDir }, execArgv: [] });
  let waiting: { resolve(rows: unknown[]): void; reject(error: unknown): void } | undefined;
  let gone: unknown;
  const fail = (error: unknown): void => {
    gone ??= error;
    waiting?.reject(gone);
  };
  worker.on("error", fail);
  worker.on("exit", () => fail(new FourfoldError("closed", "The database is closed. Create a new Fourfold.")));
  worker.on("message", (message: WorkerMessage) => {
    if ("channel" in message) return notify(message.channel, message.payload);
    worker.unref(); // An idle database does not keep the process alive.
    if ("rows" in message) waiting?.resolve(message.rows);
    else waiting?.reject(Object.assign(new Error(message.error.message), { code: message.error.code }));
  });
  return {
    send: (request) =>
      new Promise((resolve, reject) => {
        if (gone) return reject(gone);
        waiting = { resolve, reject };
        worker.postMessage(request);
        worker.ref();
      }),
    stop: async () => void (await worker.terminate()),
  };
}
