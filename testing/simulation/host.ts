// The one real connection that every simulated process shares. The database's clock and chance are the simulation's,
// so leases lapse, reviews expire and jobs come due in simulated time, and in the same way on both hosts.
import { EventEmitter } from "node:events";
import pg from "pg";
import { createQueue } from "../../runtime/queue/queue.js";
import type { Database, Queryable } from "../../store/database.js";
import { migrate } from "../../store/migrate.js";
import { createScratchDatabase } from "../../store/scratch-database.js";

export interface Host extends Database {
  /** Makes it as new, for the next schedule. */
  reset(): Promise<void>;
}

type Connection = Queryable & Pick<Database, "close">;
type Notify = (channel: string, payload?: string) => void;

const VACUUM_EVERY = 20;
/** Telling the database the time takes a round trip, so outside a transaction its clock may lag by this much. */
const CLOCK_LAG_MS = 50;

const SET_UP = `
  set synchronous_commit = off;
  set plan_cache_mode = force_generic_plan;
  set search_path = public, pg_catalog;
  create function public.now() returns timestamptz language sql stable
    return to_timestamp(current_setting('simulation.now')::float8 / 1000);
  create sequence public.ids;
  create function public.gen_random_uuid() returns uuid language sql
    return lpad(to_hex(nextval('public.ids')), 32, '0')::uuid`;
const QUEUE_CLOCK =
  "create or replace function fourfold.job_now() returns timestamptz language sql stable return public.now()";

/** A database of its own on the server, if there is one, or else PGlite in this thread. */
export async function openHost(server: string | undefined): Promise<Host> {
  const notifications = new EventEmitter();
  const notify: Notify = (channel, payload) => void notifications.emit(channel, payload);
  const connection = await (server ? onServer(server, notify) : inThisThread(notify));
  await connection.exec(SET_UP);
  const db = keepingTime(connection, notifications);
  await migrate(db);
  const queue = createQueue(db);
  await queue.open();
  await queue.close();
  await db.exec(QUEUE_CLOCK);

  const { tables, script } = await resetScript(db);
  let resets = 0;
  return {
    ...db,
    async reset() {
      notifications.removeAllListeners();
      await db.exec(script);
      if (++resets % VACUUM_EVERY === 0) await db.exec(`vacuum ${tables.join()}`);
    },
  };
}

function keepingTime(connection: Connection, notifications: EventEmitter): Database {
  let toldAt = 0;
  const tellTime = async (lagMs: number): Promise<void> => {
    if (Date.now() - toldAt <= lagMs) return;
    toldAt = Date.now();
    await connection.exec(`set simulation.now = ${toldAt}`);
  };
  return {
    // Whatever the engine is, several processes share it.
    host: "server",
    query: (sql, params) => tellTime(CLOCK_LAG_MS).then(() => connection.query(sql, params)),
    exec: (sql) => tellTime(CLOCK_LAG_MS).then(() => connection.exec(sql)),
    async transaction(work) {
      await tellTime(0);
      await connection.exec("begin");
      try {
        return await work(connection).then((result) => connection.exec("commit").then(() => result));
      } catch (error) {
        await connection.exec("rollback");
        throw error;
      }
    },
    async listen(channel, listener) {
      if (notifications.listenerCount(channel) === 0) await connection.exec(`listen "${channel}"`);
      notifications.on(channel, listener);
      return () => void notifications.off(channel, listener);
    },
    close: connection.close,
  };
}

/** What puts every table back as it is now. A replica fires no triggers, such as those that guard the log. */
async function resetScript(db: Queryable): Promise<{ tables: string[]; script: string }> {
  const found = await db.query<{ name: string }>(
    "select relname as name from pg_class where relnamespace = 'fourfold'::regnamespace and relkind = 'r'",
  );
  const statements = ["begin", "set local session_replication_role = replica"];
  for (const { name } of found) {
    statements.push(`delete from fourfold.${name}`);
    if ((await db.query(`select from fourfold.${name}`)).length === 0) continue;
    await db.exec(`create table public.${name} as table fourfold.${name}`);
    statements.push(`insert into fourfold.${name} table public.${name}`);
  }
  return { tables: found.map(({ name }) => `fourfold.${name}`), script: [...statements, "commit"].join(";") };
}

async function inThisThread(notify: Notify): Promise<Connection> {
  const [{ PGlite }, { vector }] = await Promise.all([
    import("@electric-sql/pglite"),
    import("@electric-sql/pglite-pgvector"),
  ]);
  const db = await PGlite.create({ extensions: { vector } });
  db.onNotification(notify);
  return {
    query: async <Row>(sql: string, params?: unknown[]) => (await db.query<Row>(sql, params)).rows,
    exec: async <Row>(sql: string) => (await db.exec(sql)).flatMap(({ rows }) => rows as Row[]),
    close: () => db.close(),
  };
}

async function onServer(server: string, notify: Notify): Promise<Connection> {
  const scratch = await createScratchDatabase(server, "test");
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const client = new pg.Client({ connectionString: scratch.url, types });
  await client.connect();
  client.on("notification", ({ channel, payload }) => notify(channel, payload));

  const names = new Map<string, string>();
  const send = async <Row>(text: string, values?: unknown[]): Promise<Row[]> => {
    // On tables as small as these, planning costs more than running does. A script cannot be prepared.
    if (!names.has(text) && !/^set |;\s*\S/.test(text)) names.set(text, `statement ${names.size}`);
    return [await client.query({ text, values, name: names.get(text) })].flat().flatMap(({ rows }) => rows);
  };
  return { query: send, exec: send, close: () => client.end().then(scratch.drop) };
}
