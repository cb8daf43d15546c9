import { randomUUID } from "node:crypto";
import { createFourfold, type Fourfold } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";
import { connectToServer } from "../store/server.js";

/**
 * Opens the product on an empty database that is gone once it closes, so an eval never touches a user's data: in
 * memory, or, given a server's URL, a new database on that server. Only a model that is passed in is used.
 */
export async function openScratch(options: Omit<FourfoldOptions, "database"> = {}, server?: string): Promise<Fourfold> {
  const isolated = { model: null, embeddings: null, ...options };
  if (!server) return createFourfold({ ...isolated, database: "memory" });

  const name = `fourfold_eval_${randomUUID().replaceAll("-", "")}`;
  const administer = async (sql: string): Promise<void> => {
    const db = connectToServer(server);
    await db.exec(sql).finally(() => db.close());
  };
  const drop = (): Promise<void> => administer(`drop database if exists ${name} with (force)`);
  await administer(`create database ${name}`);
  try {
    const app = await createFourfold({
      ...isolated,
      database: Object.assign(new URL(server), { pathname: name }).href,
    });
    const { close } = app;
    return Object.assign(app, { close: () => close().finally(drop) });
  } catch (error) {
    await drop();
    throw error;
  }
}
