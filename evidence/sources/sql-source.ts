import type { CustomTypesConfig } from "pg";
import type { z } from "zod";
import { FourfoldError } from "../../core/errors.js";
import type { ZodType } from "../../core/json-schema.js";
import type { Principal } from "../../core/principal.js";
import { recordsOf } from "./records.js";
import { DEFAULT_TIMEOUT_MS, MAX_RECORDS, type Source, type SourceOptions } from "./source.js";

const BOOLEAN_OID = 16;

// Values are quoted as Postgres prints them: parsed, a date would move with this machine's time zone.
const AS_PRINTED: CustomTypesConfig = {
  getTypeParser: (oid: number) => (text: string) => (oid === BOOLEAN_OID ? text === "t" : text),
};

export interface SqlSourceOptions<Input> extends SourceOptions {
  /** A postgres:// URL. Give it a role that can read only what the query needs. */
  url: string;
  /** One SELECT, with `$1`, `$2` for its parameters. The model never sees or writes it. */
  sql: string;
  /** What the model fills in. */
  input: ZodType<Input>;
  /** The values of `$1`, `$2`. Bind the principal's id to keep each caller to their own rows. */
  params(input: Input, context: { principal: Principal }): unknown[];
}

/** A fixed query against the user's own Postgres, in a read-only transaction that is never committed. */
export function sqlSource<Input>(options: SqlSourceOptions<Input>): Source<Input> {
  const { url, sql, params, timeoutMs = DEFAULT_TIMEOUT_MS, ...source } = options;
  if (!/^postgres(?:ql)?:\/\//.test(url) || typeof sql !== "string" || typeof params !== "function" || !source.input) {
    throw new FourfoldError(
      "invalid_definition",
      `The source ${source.name} needs a postgres:// \`url\`, its \`sql\`, an \`input\` schema and a \`params\` function.`,
    );
  }
  // Only a query can stand in a subquery, so the server itself refuses a second statement, a COMMIT or a SET.
  const text = `SELECT * FROM (\n${sql.trim().replace(/;$/, "")}\n) AS source LIMIT ${MAX_RECORDS + 1}`;

  return {
    ...source,
    input: source.input as z.ZodType<Input>,
    timeoutMs,
    async read(input, { principal, signal }) {
      const { default: pg } = await import("pg");
      const client = new pg.Client({
        connectionString: url,
        connectionTimeoutMillis: timeoutMs,
        query_timeout: timeoutMs,
      });
      // A broken connection also rejects the query in flight; unheard, this event would end the process.
      client.on("error", () => {});
      try {
        await client.connect();
        await client.query(`BEGIN READ ONLY; SET LOCAL statement_timeout = ${Number(timeoutMs)}`);
        signal.throwIfAborted();
        const query = { text, values: params(input, { principal }), types: AS_PRINTED, queryMode: "extended" };
        return recordsOf((await client.query(query)).rows, input);
      } finally {
        await client.end();
      }
    },
  };
}
