import { randomBytes, randomUUID } from "node:crypto";
import { hasCode } from "../core/errors.js";
import { createFourfold, type Fourfold } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";
import { connectToServer } from "../store/server.js";

const INSUFFICIENT_PRIVILEGE = "42501";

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

async function openOnServer(options: FourfoldOptions, server: string): Promise<Fourfold> {
  const name = `fourfold_eval_${randomUUID().replaceAll("-", "")}`;
  const administer = async (sql: string): Promise<void> => {
    const db = connectToServer(server);
    await db.exec(sql).finally(() => db.close());
  };
  const drop = (): Promise<void> => administer(`drop database if exists ${name} with (force)`);
  await administer(`create database ${name}`);
  try {
    const app = await createFourfold({ ...options, database: scratchUrl(server, name) });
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

function scratchUrl(server: string, name: string): string {
  const url = Object.assign(new URL(server), { pathname: name });
  // A parameter must not lead back to the user's own database.
  for (const parameter of ["database", "dbname", "db"]) url.searchParams.delete(parameter);
  return url.href;
}
