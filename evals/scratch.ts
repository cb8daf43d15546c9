import { randomBytes, randomUUID } from "node:crypto";
import { FourfoldError, messageOf } from "../core/errors.js";
import { createFourfold, type Fourfold } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";
import { connectToServer } from "../store/server.js";

/**
 * Opens the product on an empty database that is gone once it closes, so an eval never touches a user's data: in
 * memory, or, given a server's URL, a new database on that server. Only a model that is passed in is used.
 */
export async function openScratch(options: Omit<FourfoldOptions, "database"> = {}, server?: string): Promise<Fourfold> {
  const isolated = { model: null, embeddings: null, ...options, signingKey: randomBytes(32).toString("hex") };
  if (!server) return createFourfold({ ...isolated, database: "memory" });

  const name = `fourfold_eval_${randomUUID().replaceAll("-", "")}`;
  const administer = async (sql: string): Promise<void> => {
    const db = connectToServer(server);
    await db.exec(sql).finally(() => db.close());
  };
  const drop = (): Promise<void> => administer(`drop database if exists ${name} with (force)`);
  await administer(`create database ${name}`).catch((error) => {
    if (error instanceof FourfoldError) throw error;
    throw new FourfoldError(
      "database_unsupported",
      `Cannot make a scratch database on the server: ${messageOf(error)}. Grant CREATEDB, or add --database memory.`,
    );
  });
  try {
    const app = await createFourfold({
      ...isolated,
      database: Object.assign(new URL(server), { pathname: name }).href,
    });
    const { close } = app;
    let closing: Promise<void> | undefined;
    app.close = (options) => {
      closing ??= close(options).finally(drop);
      return closing;
    };
    return app;
  } catch (error) {
    await drop();
    throw error;
  }
}
