import { z } from "zod";
import type { Database, Queryable } from "./database.js";
import { DEFAULT_SCHEMA } from "./location.js";

/** Such a name means the same quoted or not, and leaves room for a channel's name within Postgres's 63 bytes. */
export const schemaNameSchema = z
  .string()
  .regex(/^[a-z_][a-z0-9_]{0,39}$/, "must be at most 40 of a-z, 0-9 and _, and not begin with a digit")
  .refine(
    (name) => !/^(pg_|information_schema$|public$)/.test(name),
    'is shared with others. Name a schema for Fourfold alone, such as "billing"',
  );

/**
 * The same database, as seen from another schema. SQL is written for the schema `fourfold`, and here that word becomes
 * the chosen name: in tables, functions, catalog lookups and the names of locks. Channels get it as a prefix. Only a
 * statement's own text is changed. What users write travels in parameters, which are never looked at. The name must
 * have passed `schemaNameSchema`.
 */
export function inSchema(db: Database, schema: string = DEFAULT_SCHEMA): Database {
  if (schema === DEFAULT_SCHEMA) return db;
  const rewrite = (sql: string): string =>
    sql
      // As an identifier it is quoted, since it may be a keyword such as "user". A string holds it as it is.
      .replace(/('?)\bfourfold\b/g, (_, quote) => (quote ? `'${schema}` : `"${schema}"`))
      .replace(/\bpg_notify\(/gi, `$&'${schema}.' || `);
  const through = (target: Queryable): Queryable => ({
    query: (sql, params, options) => target.query(rewrite(sql), params, options),
    exec: (sql) => target.exec(rewrite(sql)),
  });
  return {
    ...db,
    ...through(db),
    schema,
    transaction: (work) => db.transaction((tx) => work(through(tx))),
    listen: (channel, listener) => db.listen(`${schema}.${channel}`, listener),
  };
}
