import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { NODE_FLAGS } from "./node-flags.js";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const CLI = `${ROOT}dist/cli/main.js`;

export interface CliOptions {
  env?: Record<string, string>;
  cwd?: string;
  input?: string;
}

/** Starts the built CLI. */
export function startCli(args: string[], { env, cwd = ROOT, input = "" }: CliOptions = {}) {
  const child = spawn(process.execPath, [...NODE_FLAGS, CLI, ...args], { cwd, env: { ...process.env, ...env } });
  child.stdin.on("error", () => {}).end(input);
  return child;
}

/** Runs the built CLI to its end. */
export async function runCli(args: string[], options?: CliOptions) {
  const child = startCli(args, options);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
  return { status: status as number | null, stdout, stderr, json: () => JSON.parse(stdout) };
}

export function expectOneLine(outcome: Awaited<ReturnType<typeof runCli>>, status: number, words: string): void {
  expect({ status: outcome.status, stdout: outcome.stdout, lines: outcome.stderr.trimEnd().split("\n") }).toEqual({
    status,
    stdout: "",
    lines: [expect.stringContaining(words)],
  });
}
