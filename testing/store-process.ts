import { type ChildProcess, type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { NODE_FLAGS } from "./node-flags.js";

/** A built file of the store, quoted for an import in a child's code. */
export function built(file: string): string {
  return JSON.stringify(new URL(`../dist/store/${file}`, import.meta.url).href);
}

export function child(code: string, ...args: string[]): ChildProcessByStdio<null, Readable, null> {
  return spawn(process.execPath, [...NODE_FLAGS, "--input-type=module", "-e", code, ...args], {
    stdio: ["ignore", "pipe", "inherit"],
  });
}

export async function kill(running: ChildProcess, signal: NodeJS.Signals = "SIGKILL"): Promise<void> {
  running.kill(signal);
  await once(running, "exit");
}
