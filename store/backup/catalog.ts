import type { Queryable } from "../database.js";

/** pg-boss keeps its own versions, and its jobs only point to queued runs, for which a worker makes new ones. */
const QUEUE_TABLES = "^(job|job_dependency|queue|queue_stats|schedule|subscription|version|bam|warning|instance)$";

/** Names are quoted as SQL needs them. */
export interface Table {
  name: string;
  columns: { name: string; type: string }[];
}

/** Whatever tables the schema has, each after those that it refers to. */
export async function tablesOf(db: Queryable): Promise<Table[]> {
  const tables = await db.query<Table & { needs: string[] }>(
    `select quote_ident(c.relname) as name,
            (select json_agg(json_build_object('name', quote_ident(attname), 'type', format_type(atttypid, atttypmod))
                             order by attnum)
             from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '') as columns,
            array(select quote_ident(other.relname) from pg_constraint k join pg_class other on other.oid = k.confrelid
                  where k.conrelid = c.oid and k.contype = 'f' and other.oid <> c.oid) as needs
     from pg_class c
     where relnamespace = 'fourfold'::regnamespace and relkind in ('r', 'p') and not relispartition
       and relname <> 'migrations' and relname !~ $1
     order by relname`,
    [QUEUE_TABLES],
  );
  const ordered = new Map<string, Table>();
  const place = ({ name, columns, needs }: (typeof tables)[number]): void => {
    for (const needed of tables.filter((table) => needs.includes(table.name))) place(needed);
    ordered.set(name, { name, columns });
  };
  tables.forEach(place);
  return [...ordered.values()];
}

/**
 * Some are made at run time, not by a migration: one for each embedding model. As all of our SQL does, a definition
 * names the default schema, so it can be run in any other.
 */
export async function indexesOf(db: Queryable, tables: Table[]): Promise<{ name: string; definition: string }[]> {
  const indexes = await db.query<{ name: string; definition: string }>(
    `select indexname::text as name, indexdef as definition from pg_indexes
     where schemaname = 'fourfold' and quote_ident(tablename) = any($1::text[]) order by indexname`,
    [tables.map(({ name }) => name)],
  );
  return indexes.map(({ name, definition }) => ({ name, definition: definition.replace(/ ON [^.]+/, " ON fourfold") }));
}

export function sequencesOf(db: Queryable): Promise<{ name: string; value: string }[]> {
  return db.query(
    `select quote_ident(sequencename) as name, last_value::text as value from pg_sequences
     where schemaname = 'fourfold' and last_value is not null order by sequencename`,
  );
}
