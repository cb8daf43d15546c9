import { randomUUID } from "node:crypto";
import { connectToServer } from "./server.js";

export interface ScratchDatabase {
  url: string;
  /** Drops it, even while somebody is connected. */
  drop(): Promise<void>;
}

/** Makes an empty database on a server. Its name shows the purpose, in case a killed process leaves it behind. */
export async function createScratchDatabase(
  server: string,
  purpose: "eval" | "bench" | "test",
): Promise<ScratchDatabase> {
  const name = `fourfold_${purpose}_${randomUUID().replaceAll("-", "")}`;
  const administer = async (sql: string): Promise<void> => {
    const db = connectToServer(server);
    await db.exec(sql).finally(() => db.close());
  };
  await administer(`create database ${name}`);
  return { url: urlOf(server, name), drop: () => administer(`drop database if exists ${name} with (force)`) };
}

function urlOf(server: string, name: string): string {
  const url = Object.assign(new URL(server), { pathname: name });
  // A parameter must not lead back to the user's own database.
  for (const parameter of ["database", "dbname", "db"]) url.searchParams.delete(parameter);
  return url.href;
}
