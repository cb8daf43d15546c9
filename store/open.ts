import { FourfoldError } from "../core/errors.js";
import type { Database } from "./database.js";
import { isFolder, isServerUrl } from "./location.js";
import { migrate } from "./migrate.js";

/** Opens a folder, "memory" or a postgres:// URL, and brings its schema up to date. */
export async function openDatabase(location: string): Promise<Database> {
  const db = await connect(location);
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
export async function connect(location: string): Promise<Database> {
  if (isServerUrl(location)) return (await import("./server.js")).connectToServer(location);
  if (location !== "memory" && !isFolder(location)) {
    throw new FourfoldError("invalid_config", 'The database must be a folder, "memory", or a postgres:// URL.');
  }
  return (await import("./embedded.js")).openEmbedded(location === "memory" ? undefined : location);
}
