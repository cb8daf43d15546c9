// While a server holds the embedded database, the CLI and the library reach it over a local socket. Only the user who
// runs the server can open that socket, and they could as well open the folder.
import { randomUUID } from "node:crypto";
import { on, once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface, type Interface } from "node:readline";
import { deserialize, serialize } from "node:v8";
import { FourfoldError } from "../core/errors.js";
import type { Database, Queryable } from "./database.js";
import { type Message, overOneConnection, type Reply, type Request, replyOf } from "./one-connection.js";

/** A guest's transaction holds up the server, so a guest that goes silent inside one is dropped. */
const SILENCE_MS = 10_000;

export async function shareDatabase(db: Database): Promise<{ address: string; stop(): void }> {
  const folder = mkdtempSync(join(tmpdir(), "fourfold-"));
  const address = process.platform === "win32" ? `\\\\.\\pipe\\fourfold-${randomUUID()}` : join(folder, "socket");
  const guests = new Set<Socket>();
  const server = createServer((socket) => {
    guests.add(socket.unref());
    socket.on("error", () => {}).on("timeout", () => socket.destroy());
    const leave = (): void => void guests.delete(socket.destroy());
    serveGuest(db, socket).then(leave, leave);
  });
  await once(server.listen(address).unref(), "listening");
  return {
    address,
    stop() {
      server.close();
      for (const socket of guests) socket.destroy();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** Undefined when nobody answers there. */
export async function joinShared(address: string): Promise<Database | undefined> {
  const socket = connect(address);
  if (!(await once(socket, "connect").catch(() => false))) return undefined;
  return overOneConnection(({ onMessage, onGone }) => {
    const stopped = "The server that held the database has stopped. Try again.";
    socket.on("error", () => {}).on("close", () => onGone(new FourfoldError("database_unreachable", stopped)));
    linesOf(socket).on("line", (line) => onMessage(decode(line)));
    return {
      send: (request) => write(socket, request),
      ref: () => socket.ref(),
      unref: () => socket.unref(),
      stop: async () => socket.destroy(),
    };
  });
}

async function serveGuest(db: Database, socket: Socket): Promise<void> {
  const left = new AbortController();
  socket.on("close", () => left.abort());
  const lines = on(linesOf(socket), "line", { signal: left.signal });
  const next = async (): Promise<Request> => decode((await lines.next()).value[0]);
  const answer = async (work: Promise<unknown[]>): Promise<void> => write(socket, await replyOf(work));

  const transact = (): Promise<[]> =>
    db.transaction(async (tx) => {
      for (let reply: Reply = { rows: [] }; ; ) {
        write(socket.setTimeout(SILENCE_MS), reply);
        const request = await next();
        socket.setTimeout(0);
        // The fresh transaction is for the commit that follows to close.
        if (request.op === "rollback") await tx.exec("rollback; begin");
        if (request.op === "rollback" || request.op === "commit") return [];
        reply = await replyOf(execute(tx, request));
      }
    });
  const listen = async (channel: string): Promise<[]> => {
    socket.once("close", await db.listen(channel, (payload) => write(socket, { channel, payload })));
    return [];
  };

  for (;;) {
    const request = await next();
    if (request.op === "begin") await answer(transact());
    else await answer(request.op === "listen" ? listen(request.channel) : execute(db, request));
  }
}

async function execute(db: Queryable, request: Request): Promise<unknown[]> {
  if (request.op === "query") return db.query(request.sql, request.params);
  return request.op === "exec" ? db.exec(request.sql) : [];
}

function linesOf(socket: Socket): Interface {
  return createInterface({ input: socket }).on("error", () => {});
}

function write(socket: Socket, message: Request | Message): void {
  if (socket.writable) socket.write(`${serialize(message).toString("base64")}\n`);
}

function decode<T>(line: string): T {
  return deserialize(Buffer.from(line, "base64"));
}
