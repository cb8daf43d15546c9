import pg from "pg";
import { FourfoldError, messageOf } from "../core/errors.js";
import { sha256 } from "../core/json.js";
import { redact } from "../core/redact.js";
import type { Database, Queryable } from "./database.js";

const POOL_SIZE = 10;
const CONNECT_TIMEOUT_MS = 10_000;
const RECONNECT_MS = 500;

/** A process that froze or was cut off inside a transaction would keep its locks, and every other would wait on them. */
const BEGIN = "begin; set local idle_in_transaction_session_timeout = '1min'";

/** The server is away, starting, stopping or full, or has hung up on a stall: the same call may work later. */
const AWAY = /^(08|57P0[123]|53300|25P03)/;
/** The server refuses this user or has no such database. */
const REFUSED = /^(28|3D)/;

/** A Postgres server, through a pool. Nothing connects until the first query. */
export function connectToServer(url: string): Database {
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
  // Given to the pool, the timeout would also apply to the wait for a free connection, and make load look like an outage.
  class Client extends pg.Client {
    constructor() {
      super(config);
    }
  }
  const pool = new pg.Pool({ Client, max: POOL_SIZE, allowExitOnIdle: true });
  // A dropped connection also fails the query that is using it, which is where it is reported.
  pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));

  const explain = (error: unknown): never => {
    throw explained(error, new pg.Client(config));
  };
  const names = new Map<string, string>();
  const nameOf = (sql: string): string | undefined => names.get(sql) ?? names.set(sql, sha256(sql).slice(32)).get(sql);
  const through = (client: pg.Pool | pg.PoolClient): Queryable => ({
    async query<Row>(text: string, values?: unknown[], options?: { prepare?: boolean }): Promise<Row[]> {
      const name = options?.prepare ? nameOf(text) : undefined;
      return (await client.query({ text, values, name }).catch(explain)).rows;
    },
    async exec<Row>(sql: string): Promise<Row[]> {
      return [await client.query(sql).catch(explain)].flat().flatMap(({ rows }) => rows);
    },
  });
  const subscriptions = new Set<() => void>();

  return {
    host: "server",
    ...through(pool),
    async transaction<T>(work: (tx: Queryable) => Promise<T>): Promise<T> {
      const client = await pool.connect().catch(explain);
      const tx = through(client);
      let broken = false;
      try {
        await tx.exec(BEGIN);
        const result = await work(tx);
        await tx.exec("commit");
        return result;
      } catch (error) {
        await tx.exec("rollback").catch(() => {
          broken = true;
        });
        throw error;
      } finally {
        client.release(broken);
      }
    },
    async listen(channel: string, listener: (payload?: string) => void): Promise<() => void> {
      const stop = await subscribe(config, channel, listener).catch(explain);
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

/** A subscription has a connection of its own, which it makes again when it drops. */
async function subscribe(
  config: pg.ClientConfig,
  channel: string,
  listener: (payload?: string) => void,
): Promise<() => void> {
  let current: pg.Client | undefined;
  let stopped = false;
  const connect = async (): Promise<void> => {
    const client = new pg.Client(config);
    client.on("error", () => {}).on("notification", ({ payload }) => listener(payload));
    await client.connect();
    await client.query(`listen ${pg.escapeIdentifier(channel)}`);
    current = client.once("end", reconnect);
    if (stopped) await client.end();
  };
  const reconnect = (): void => {
    if (!stopped) setTimeout(() => connect().then(() => listener(), reconnect), RECONNECT_MS).unref();
  };
  await connect();
  return () => {
    stopped = true;
    void current?.end();
  };
}

/** SQL errors pass through. Trouble with the connection is named, without the password and without a cause. */
function explained(error: unknown, { host, port, database, password }: pg.Client): unknown {
  const code = error instanceof pg.DatabaseError ? (error.code ?? "") : undefined;
  if (code !== undefined && !AWAY.test(code) && !REFUSED.test(code)) return error;
  if (error instanceof TypeError) return error;
  const refused = REFUSED.test(code ?? "");
  const advice = refused ? "Check the user, password and database name" : "Check that it is running, and its address";
  return new FourfoldError(
    "database_unreachable",
    redact(`Cannot reach Postgres at ${host}:${port}/${database} (${messageOf(error)}). ${advice}.`, [password]),
    { retryable: !refused },
  );
}
