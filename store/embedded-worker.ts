// PGlite blocks the thread that it runs on, so it gets one of its own.
import { parentPort, workerData } from "node:worker_threads";
import { PGlite } from "@electric-sql/pglite";
import { vector } from "@electric-sql/pglite-pgvector";

export type WorkerRequest =
  { op: "query"; sql: string; params?: unknown[] } | { op: "exec"; sql: string } | { op: "close" };

export type WorkerMessage =
  { rows: unknown[] } | { error: { message: string; code?: string } } | { channel: string; payload: string };

const send = (message: WorkerMessage): void => parentPort?.postMessage(message);
const db = new PGlite({ dataDir: workerData.dataDir, extensions: { vector } });
db.onNotification((channel, payload) => send({ channel, payload }));

async function serve(request: WorkerRequest): Promise<unknown[]> {
  if (request.op === "query") return (await db.query(request.sql, request.params)).rows;
  await (request.op === "exec" ? db.exec(request.sql) : db.close());
  return [];
}

parentPort?.on("message", (request: WorkerRequest) => {
  serve(request).then(
    (rows) => send({ rows }),
    (error) => send({ error: { message: String(error?.message ?? error), code: error?.code } }),
  );
});
