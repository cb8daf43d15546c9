import type { Session } from "./server-session.js";

export interface Queryable {
  /**
   * Runs one statement. Both hosts take and give the same values: pass JSON as text (`$1::jsonb` with
   * `JSON.stringify`), bytes as Uint8Array, and vectors as "[1,2]". `bigint` and `count(*)` come back as numbers,
   * `timestamptz` as Date, `bytea` as Uint8Array. `prepare` keeps the plan of a hot statement on a server.
   */
  query<Row>(sql: string, params?: unknown[], options?: { prepare?: boolean }): Promise<Row[]>;
  /** Runs a script of several statements, with no parameters, and gives the rows of them all. */
  exec<Row>(sql: string): Promise<Row[]>;
}

/**
 * One SQL layer over PGlite and a Postgres server. Write `fourfold.` before every table and at the start of every lock's
 * name, and `inSchema` makes it the schema that was chosen. A pooler may stand in between, so nothing may outlast a
 * transaction: use `set local` and `pg_advisory_xact_lock`.
 */
export interface Database extends Queryable {
  readonly host: "embedded" | "server";
  /** Absent for the default. */
  readonly schema?: string;
  /**
   * The embedded database has one connection, so a transaction holds up everything else. Keep it short, use only
   * `tx` inside it, and never wait for a model or a tool there.
   */
  transaction<T>(work: (tx: Queryable) => Promise<T>): Promise<T>;
  /**
   * Subscribes to `pg_notify(channel, …)` and returns the way to stop. Notifications can be missed while a server is
   * away, so the listener is called with no payload when the connection is back. Behind a pooler, that is the only
   * kind of call, and it comes several times a second.
   */
  listen(channel: string, listener: (payload?: string) => void): Promise<() => void>;
  /** Lets this user's other processes reach the database through this one. Only a folder's holder has it. */
  share?(): Promise<void>;
  /** What a connection to the server is like. */
  session?(): Promise<Session>;
  close(): Promise<void>;
}
