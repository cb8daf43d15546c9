import { type ChildProcess, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "../measure.js";

const PATIENCE_MS = 600_000;

export interface Server {
  child: ChildProcess;
  /** Requests are made as an admin, who may not approve the runs that they started. */
  reviewerToken: string;
  request(path: string, body?: object, headers?: Record<string, string>): Promise<Response>;
  /** The body of a request that must succeed. */
  json<T>(path: string, body?: object, headers?: Record<string, string>): Promise<T>;
}

/** Processes of the built CLI, on one database and on loopback. */
export interface Fleet {
  folder: string;
  server(...flags: string[]): Promise<Server>;
  worker(): Promise<ChildProcess>;
}

export async function withFleet<T>(
  { database, leaseMs }: { database: string; leaseMs?: number },
  work: (fleet: Fleet) => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "fourfold-load-"));
  const apiKey = randomBytes(32).toString("hex");
  const reviewerToken = randomBytes(32).toString("hex");
  const env = {
    PATH: process.env.PATH,
    FOURFOLD_DATABASE: database,
    FOURFOLD_API_KEY: apiKey,
    FOURFOLD_SIGNING_KEY: randomBytes(32).toString("hex"),
    LOAD_FOLDER: folder,
    LOAD_REVIEWER_TOKEN: reviewerToken,
    LOAD_LEASE_MS: leaseMs?.toString(),
  };
  const children: ChildProcess[] = [];

  const start = (args: string[], ready: RegExp): Promise<{ child: ChildProcess; said: string }> => {
    const config = join(ROOT, "evals/bench/load/fourfold.config.ts");
    const child = spawn(process.execPath, [join(ROOT, "dist/cli/main.js"), ...args, "--config", config], { env });
    children.push(child);
    let printed = "";
    return new Promise((resolve, reject) => {
      const hear = (chunk: Buffer): void => {
        printed = `${printed}${chunk}`.slice(-2000);
        const said = ready.exec(printed)?.[1];
        if (said) resolve({ child, said });
      };
      child.stdout.on("data", hear);
      child.stderr.on("data", hear);
      child.on("close", () => reject(new Error(`fourfold ${args[0]} ended early: ${printed}`)));
    });
  };

  const server = async (...flags: string[]): Promise<Server> => {
    const { child, said: url } = await start(["serve", "--port", "0", ...flags], /Listening on (http:\S+)\s/);
    const request: Server["request"] = (path, body, headers) =>
      fetch(url + path, {
        method: body ? "POST" : "GET",
        body: body && JSON.stringify(body),
        headers: { Authorization: `Bearer ${apiKey}`, "Content-Type": "application/json", ...headers },
      });
    const json = async <Body>(path: string, body?: object, headers?: Record<string, string>): Promise<Body> => {
      const response = await request(path, body, headers);
      if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
      return (await response.json()) as Body;
    };
    return { child, reviewerToken, request, json };
  };

  try {
    return await work({ folder, server, worker: async () => (await start(["worker"], /(worker is ready)/)).child });
  } finally {
    await Promise.all(children.map(kill));
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function kill(child: ChildProcess): Promise<void> {
  if (child.kill("SIGKILL")) await once(child, "exit");
}

/** Says whether the condition came to hold within the test's bounds. */
export async function eventually(holds: () => boolean | Promise<boolean>, everyMs = 20): Promise<boolean> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(everyMs)) {
    if (await holds()) return true;
  }
  return false;
}

/** Gives the id of the run once a server has accepted it, as a client would: the same key, until it gets an answer. */
export async function queueOrder(server: Server, order: number): Promise<string> {
  const headers = { Prefer: "respond-async", "Idempotency-Key": `order ${order}` };
  for (let attempt = 1; ; attempt++) {
    const response = await server.request("/v1/workflows/order/execute", { input: { order } }, headers);
    const text = await response.text();
    if (response.status === 202) return JSON.parse(text).runId;
    if (response.status !== 503 || attempt === 300) throw new Error(`Order ${order} gave ${response.status}: ${text}`);
    await sleep(200);
  }
}
