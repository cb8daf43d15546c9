import type { Queryable } from "../store/database.js";

/** Every row of every table in the schema, as text, by table. */
export async function dumpTables(db: Queryable): Promise<Record<string, string[]>> {
  const tables = await db.query<{ name: string }>(
    "select tablename::text as name from pg_tables where schemaname = 'fourfold' order by 1",
  );
  const dump: Record<string, string[]> = {};
  for (const { name } of tables) {
    const rows = await db.query<{ row: string }>(`select to_jsonb(t)::text as row from fourfold."${name}" t`);
    dump[name] = rows.map(({ row }) => row).sort();
  }
  return dump;
}

/** The tables in which any column holds this text, in any case. */
export async function tablesWith(db: Queryable, marker: string): Promise<string[]> {
  return Object.entries(await dumpTables(db))
    .filter(([, rows]) => rows.some((row) => row.toLowerCase().includes(marker.toLowerCase())))
    .map(([name]) => name);
}

/** Changes the database as someone who owns it could, looks at the result, and rolls it all back. */
export async function rolledBack<T>(
  db: { transaction<R>(work: (tx: Queryable) => Promise<R>): Promise<R> },
  work: (tx: Queryable) => Promise<T>,
): Promise<T> {
  return db.transaction(async (tx) => {
    await tx.exec("savepoint untouched; set local session_replication_role = replica");
    const result = await work(tx);
    await tx.exec("rollback to untouched");
    return result;
  });
}
