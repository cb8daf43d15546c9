import { FourfoldError, validate } from "../core/errors.js";
import type { Database } from "./database.js";
import { isFolder, isServerUrl } from "./location.js";
import { migrate } from "./migrate.js";
import { inSchema, schemaNameSchema } from "./schema.js";

/** Opens a folder, "memory" or a postgres:// URL, and brings its schema up to date. */
export async function openDatabase(location: string, schema?: string): Promise<Database> {
  const db = await connect(location, schema);
  try {
    await migrate(db);
    // Whoever held these leases also held the folder, or went through its holder, who is gone.
    if (db.share) await db.query("update fourfold.runs set lease_token = null where status = 'running'");
    return db;
  } catch (error) {
    await db.close();
    throw error;
  }
}

/** As `openDatabase`, and changes nothing. */
export async function connect(location: string, schema?: string): Promise<Database> {
  if (schema !== undefined) validate(schemaNameSchema, schema, "schema", "invalid_config");
  if (isServerUrl(location)) return inSchema((await import("./server.js")).connectToServer(location), schema);
  if (location !== "memory" && !isFolder(location)) {
    throw new FourfoldError("invalid_config", 'The database must be a folder, "memory", or a postgres:// URL.');
  }
  const { openEmbedded } = await import("./embedded.js");
  return inSchema(await openEmbedded(location === "memory" ? undefined : location), schema);
}
