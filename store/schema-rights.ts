import { FourfoldError } from "../core/errors.js";
import type { Queryable } from "./database.js";
import { DEFAULT_SCHEMA } from "./location.js";

interface Standing {
  schema: string;
  role: string;
  owner: string | null;
  isSetUp: boolean;
  /** Some table that the schema holds. */
  table: string | null;
  mayUse: boolean;
  mayCreate: boolean;
}

/** The first migration's function tells our schema from that of another program, which may have its own `migrations`. */
const STANDING = `
  select quote_ident(name) as schema, quote_ident(current_user) as role, nspowner::regrole::text as owner,
         exists (select from pg_proc where pronamespace = n.oid and proname = 'refuse_change') as "isSetUp",
         (select min(relname::text) from pg_class where relnamespace = n.oid and relkind in ('r', 'p', 'v', 'm')) as table,
         has_schema_privilege(n.oid, 'usage') and (
           select bool_and(has_table_privilege(oid, 'select')) is not false
           from pg_class where relnamespace = n.oid and relname = 'migrations') as "mayUse",
         coalesce(has_schema_privilege(n.oid, 'create'), has_database_privilege(current_database(), 'create')) as "mayCreate"
  from (values ('fourfold')) as wanted(name) left join pg_namespace n on nspname = name`;

/** Whether the schema has Fourfold's tables. Throws, with the cure, if this role can neither use nor make them. */
export async function isSetUp(db: Queryable): Promise<boolean> {
  const [standing] = await db.query<Standing>(STANDING);
  const obstacle = standing && obstacleIn(standing);
  if (obstacle) throw new FourfoldError("database_unsupported", obstacle);
  return standing?.isSetUp === true;
}

function obstacleIn({ schema, role, owner, isSetUp, table, mayUse, mayCreate }: Standing): string | undefined {
  if (owner === null) {
    const cure = `Have an administrator run: create schema ${schema} authorization ${role}`;
    return mayCreate ? undefined : `There is no schema ${schema}, and ${role} may not create one. ${cure}`;
  }
  // A backup takes all of the schema's tables, and a restore may drop them.
  if (!isSetUp && table !== null && schema !== DEFAULT_SCHEMA) {
    return `The schema ${schema} holds another program's tables, such as ${table}. Name a schema for Fourfold alone.`;
  }
  if (mayUse && (isSetUp || mayCreate)) return undefined;
  const cure = isSetUp
    ? "Connect as the role that owns its tables, or name another schema."
    : `Name another schema, or have an administrator run: alter schema ${schema} owner to ${role}`;
  return `The schema ${schema} belongs to ${owner}, and ${role} lacks rights in it. ${cure}`;
}
