// PGlite blocks the thread that it runs on, so it gets one of its own.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parentPort, workerData } from "node:worker_threads";
import { PGlite } from "@electric-sql/pglite";
import { vector } from "@electric-sql/pglite-pgvector";
import { type Message, type Request, replyOf } from "./one-connection.js";
import { readPrepared } from "./prepared-database.js";

const send = (message: Message): void => parentPort?.postMessage(message);
const { dataDir, migrations }: { dataDir?: string; migrations: string[] } = workerData;
const isNew = dataDir === undefined || !existsSync(join(dataDir, "PG_VERSION"));
const loadDataDir = isNew ? readPrepared(fileURLToPath(import.meta.url), migrations) : undefined;
const db = new PGlite({ dataDir, loadDataDir, extensions: { vector } });
db.onNotification((channel, payload) => send({ channel, payload }));
parentPort?.on("message", (request: Request) => replyOf(serve(request)).then(send));

async function serve(request: Request): Promise<unknown[]> {
  switch (request.op) {
    case "query":
      return (await db.query(request.sql, request.params)).rows;
    case "exec":
      return (await db.exec(request.sql)).flatMap(({ rows }) => rows);
    case "listen":
      return db.exec(`listen "${request.channel.replaceAll('"', '""')}"`);
    case "close":
      return db.close().then(() => []);
    default:
      return db.exec(request.op);
  }
}
