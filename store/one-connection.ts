import { EventEmitter } from "node:events";
import type { Database, Queryable } from "./database.js";

export type Request =
  | { op: "query"; sql: string; params?: unknown[] }
  | { op: "exec"; sql: string }
  | { op: "listen"; channel: string }
  | { op: "begin" | "commit" | "rollback" | "close" };

export type Reply = { rows: unknown[] } | { error: { message: string; code?: string } };
export type Message = Reply | { channel: string; payload?: string };

/** The way to a PGlite: its worker thread, or a socket to the process that has it. */
export interface Connection {
  send(request: Request): void;
  /** An idle connection does not keep the process alive. */
  ref(): void;
  unref(): void;
  stop(): Promise<unknown>;
}

export interface ConnectionEvents {
  onMessage(message: Message): void;
  onGone(error: unknown): void;
}

/** A Database over one connection, on which all of its users take turns. */
export function overOneConnection(connect: (events: ConnectionEvents) => Connection): Database {
  const notifications = new EventEmitter().setMaxListeners(0);
  let waiting: { resolve(rows: unknown[]): void; reject(error: unknown): void } | undefined;
  let gone: unknown;
  const connection = connect({
    onMessage(message) {
      if ("channel" in message) return void notifications.emit(message.channel, message.payload);
      connection.unref();
      if ("rows" in message) waiting?.resolve(message.rows);
      else waiting?.reject(Object.assign(new Error(message.error.message), { code: message.error.code }));
    },
    onGone(error) {
      gone ??= error;
      waiting?.reject(gone);
    },
  });

  const ask = <Row>(request: Request): Promise<Row[]> =>
    new Promise((resolve, reject) => {
      if (gone) return reject(gone);
      waiting = { resolve: (rows) => resolve(rows as Row[]), reject };
      connection.send(request);
      connection.ref();
    });
  const direct: Queryable = {
    query: (sql, params) => ask({ op: "query", sql, params }),
    exec: (sql) => ask({ op: "exec", sql }),
  };

  let queue: Promise<unknown> = Promise.resolve();
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => {
    const turn = queue.then(work);
    queue = turn.catch(() => {});
    return turn;
  };
  const orRollBack = async (error: unknown): Promise<never> => {
    await ask({ op: "rollback" });
    throw error;
  };

  return {
    host: "embedded",
    query: (sql, params) => inTurn(() => direct.query(sql, params)),
    // A script may have begun a transaction of its own before it failed.
    exec: <Row>(sql: string) => inTurn(() => direct.exec<Row>(sql).catch(orRollBack)),
    transaction: (work) =>
      inTurn(async () => {
        await ask({ op: "begin" });
        const result = await Promise.resolve(direct).then(work).catch(orRollBack);
        await ask({ op: "commit" });
        return result;
      }),
    async listen(channel, listener) {
      await inTurn(() => ask({ op: "listen", channel }));
      notifications.on(channel, listener);
      return () => void notifications.off(channel, listener);
    },
    async close() {
      await inTurn(() => ask({ op: "close" })).catch(() => {});
      await connection.stop();
    },
  };
}

export function replyOf(work: Promise<unknown[]>): Promise<Reply> {
  return work.then(
    (rows) => ({ rows }),
    (error) => ({ error: { message: String(error?.message ?? error), code: error?.code } }),
  );
}
