import pg from "pg";
import { FourfoldError, messageOf } from "../core/errors.js";
import { sha256 } from "../core/json.js";
import type { Database, Queryable } from "./database.js";
import { poll, subscribe } from "./notifications.js";
import { explained } from "./server-errors.js";
import { beginning, type Session, startSession } from "./server-session.js";

/** Connections in a process's pool. Further queries wait their turn. @limit Database */
const POOL_SIZE = 10;
/** Time to connect. Then it is `database_unreachable`. @limit Database */
const CONNECT_TIMEOUT_MS = 10_000;
/** The statement, such as a vacuum, cannot run inside a transaction. */
const MUST_STAND_ALONE = "25001";

type Work<T> = (connection: Queryable, session: Session) => Promise<T>;

/** A Postgres server, or a pooler in front of one, through a pool. Nothing connects until the first query. */
export function connectToServer(url: string): Database {
  const { config, address } = configOf(url);
  const explain = (error: unknown): never => {
    throw explained(error, address);
  };
  // Given to the pool, the timeout would also apply to the wait for a free connection, and make load look like an outage.
  class Client extends pg.Client {
    constructor() {
      super(config);
      // A dropped connection also fails the query that is using it, which is where it is reported.
      this.on("error", () => {});
    }
  }
  const pool = new pg.Pool({ Client, max: POOL_SIZE, allowExitOnIdle: true }).on("error", () => {});
  const sessions = new WeakMap<pg.PoolClient, Session>();

  const names = new Map<string, string>();
  const nameOf = (sql: string): string | undefined => names.get(sql) ?? names.set(sql, sha256(sql).slice(32)).get(sql);
  const through = (client: pg.PoolClient, { pooled }: Session): Queryable => ({
    async query<Row>(text: string, values?: unknown[], options?: { prepare?: boolean }): Promise<Row[]> {
      // A prepared statement lives in one backend.
      const name = options?.prepare && !pooled ? nameOf(text) : undefined;
      return (await client.query({ text, values, name }).catch(explain)).rows;
    },
    async exec<Row>(sql: string): Promise<Row[]> {
      return [await client.query(sql).catch(explain)].flat().flatMap(({ rows }) => rows);
    },
  });

  /** Work that fails may have left a transaction open. Its connection is thrown away, unless `repair` puts that right. */
  const borrow = async <T>(work: Work<T>, repair?: "rollback"): Promise<T> => {
    const client = await pool.connect().catch(explain);
    let broken = false;
    try {
      const session = sessions.get(client) ?? (await startSession(client).catch(explain));
      sessions.set(client, session);
      return await work(through(client, session), session);
    } catch (error) {
      broken = !repair || (await client.query(repair).then(() => false, Boolean));
      throw error;
    } finally {
      client.release(broken);
    }
  };
  /** Behind a pooler, settings last only as long as a transaction, so a lone statement that needs some gets one. */
  const alone = <T>(work: Work<T>): Promise<T> =>
    borrow((connection, session) => (session.unmet.length > 0 ? transact(work) : work)(connection, session)).catch(
      (error) => (error.code === MUST_STAND_ALONE ? borrow(work) : Promise.reject(error)),
    );
  const session = (): Promise<Session> => borrow(async (_, found) => found);
  const subscriptions = new Set<() => void>();

  return {
    host: "server",
    session,
    query: (sql, params, options) => alone((connection) => connection.query(sql, params, options)),
    exec: (sql) => alone((connection) => connection.exec(sql)),
    transaction: (work) =>
      borrow(
        transact((tx) => work(tx)),
        "rollback",
      ),
    async listen(channel: string, listener: (payload?: string) => void): Promise<() => void> {
      const stop = (await session()).pooled
        ? poll(listener)
        : await subscribe(config, channel, listener).catch(explain);
      subscriptions.add(stop);
      return () => {
        if (subscriptions.delete(stop)) stop();
      };
    },
    async close(): Promise<void> {
      for (const stop of subscriptions) stop();
      await pool.end();
    },
  };
}

function transact<T>(work: Work<T>): Work<T> {
  return async (connection, session) => {
    await connection.exec(beginning(session));
    const result = await work(connection, session);
    await connection.exec("commit");
    return result;
  };
}

/** `address` is a client that never connects. It has read the URL, and the files of certificates that it names. */
function configOf(url: string): { config: pg.ClientConfig; address: pg.Client } {
  if (!URL.canParse(url.replace("@/", "@localhost/"))) {
    throw new FourfoldError(
      "invalid_config",
      "The database URL is malformed. Write postgres://user:password@host:port/name, with the password percent-encoded.",
    );
  }
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const config: pg.ClientConfig = {
    connectionString: url,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    application_name: "fourfold",
    types,
  };
  try {
    return { config, address: new pg.Client(config) };
  } catch (error) {
    throw new FourfoldError(
      "invalid_config",
      `Cannot use the database URL (${messageOf(error)}). Check its parameters, such as the path in sslrootcert.`,
    );
  }
}
