import pg from "pg";

/** What a connection turned out to be. */
export interface Session {
  /** It leads to a pooler, so the next transaction may run on another backend, and this backend serve a stranger. */
  pooled: boolean;
  /** What each transaction must set for itself. It is empty unless pooled, since a session of our own keeps its settings. */
  unmet: Setting[];
}

export interface Setting {
  name: string;
  /** As SQL. */
  value: string;
}

/** A pooler makes up the process id that it greets a client with. */
const INSPECT = `
  select pg_backend_pid() as pid, current_setting('datestyle') as dates, current_setting('search_path') as path,
         current_setting('default_transaction_isolation') as isolation,
         (select extnamespace::regnamespace::text from pg_extension join pg_namespace n on n.oid = extnamespace
          where extname = 'vector' and nspname <> all(current_schemas(true))
            and has_schema_privilege(n.oid, 'usage')) as "vectorSchema"`;

/**
 * The driver reads only ISO dates, the locks and fences need each statement to see what was last committed, and
 * pgvector's types and operators must be on the path. Servers, databases and roles can each have other defaults.
 */
export async function startSession(client: pg.ClientBase): Promise<Session> {
  const { pid, dates, path, isolation, vectorSchema } = (await client.query(INSPECT)).rows[0];
  const unmet: Setting[] = [];
  if (!dates.startsWith("ISO")) unmet.push({ name: "datestyle", value: "iso" });
  if (isolation !== "read committed") unmet.push({ name: "default_transaction_isolation", value: "'read committed'" });
  if (vectorSchema) unmet.push({ name: "search_path", value: [...schemasOn(path), vectorSchema].join(", ") });

  if (pid !== Object(client).processID) return { pooled: true, unmet };
  if (unmet.length > 0) await client.query(unmet.map(({ name, value }) => `set ${name} = ${value}`).join("; "));
  return { pooled: false, unmet: [] };
}

/** A process that froze or was cut off inside a transaction would keep its locks, and every other would wait on them. */
export function beginning({ unmet }: Session): string {
  return [
    "begin isolation level read committed",
    "set local idle_in_transaction_session_timeout = '1min'",
    ...unmet.map(({ name, value }) => `set local ${name} = ${value}`),
  ].join("; ");
}

/** The setting's own text need not be SQL: `$user` may stand in it bare, and an empty path is `""`. */
function schemasOn(path: string): string[] {
  const names = path.match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? [];
  return names
    .filter((name) => name !== '""')
    .map((name) => (name.startsWith('"') ? name : pg.escapeIdentifier(name.toLowerCase())));
}
