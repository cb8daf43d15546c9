import { randomBytes } from "node:crypto";
import { hasCode } from "../core/errors.js";
import { createFourfold, createOnOpening, type Fourfold, servicesOf } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";
import { createScratchDatabase } from "../store/scratch-database.js";

const INSUFFICIENT_PRIVILEGE = "42501";

/** A suite measures what is done and not how soon, so neither a slow model nor a busy machine may end a run. */
export const PATIENT: FourfoldOptions = { budget: { ms: 86_400_000 }, confirmationMs: 86_400_000, leaseMs: 600_000 };

/**
 * Opens the product on an empty database that is gone once it closes, so an eval never touches a user's data: a new
 * one on the server, if one is given and allows it, else in memory. Only a model that is passed in is used.
 */
export async function openScratch(options: Omit<FourfoldOptions, "database"> = {}, server?: string): Promise<Fourfold> {
  const isolated = { model: null, embeddings: null, ...options, signingKey: randomBytes(32).toString("hex") };
  try {
    if (server) return await openOnServer(isolated, server);
  } catch (error) {
    // An application's role may well lack the right to create a database, or an extension in it.
    if (Object(error).code !== INSUFFICIENT_PRIVILEGE && !hasCode(error, "database_unsupported")) throw error;
  }
  return createFourfold({ ...isolated, database: "memory" });
}

/** Opens the product with other options on `host`'s database, which is far cheaper than a new one. Close it first. */
export function openBeside(host: Fourfold, options: Omit<FourfoldOptions, "database">): Promise<Fourfold> {
  const { db, settings } = servicesOf(host);
  const { database, signingKey } = settings;
  const borrowed = Promise.resolve({ ...db, async close(): Promise<void> {} });
  return createOnOpening(
    { ...options, model: options.model ?? null, embeddings: null, database, signingKey },
    borrowed,
  );
}

async function openOnServer(options: FourfoldOptions, server: string): Promise<Fourfold> {
  const { url, drop } = await createScratchDatabase(server, "eval");
  try {
    const app = await createFourfold({ ...options, database: url });
    const { close } = app;
    let closing: Promise<void> | undefined;
    app.close = (patience) => {
      closing ??= close(patience).finally(drop);
      return closing;
    };
    return app;
  } catch (error) {
    await drop();
    throw error;
  }
}
