import type { Command } from "commander";
import type { Decision } from "../core/consent.js";
import type { Principal } from "../core/principal.js";
import type { Result } from "../core/result.js";
import type { GlobalFlags } from "./flags.js";
import { plain, print, showStatus, styled } from "./terminal.js";
import type { Invocation } from "./with-app.js";

const ANSWERS = new Map<string, Decision>([
  ["y", "yes"],
  ["yes", "yes"],
  ["n", "no"],
  ["no", "no"],
]);

/** Puts each confirmation to the person at the terminal. With nobody there, or no answer, it stays open. */
export async function withConsent(
  command: Command,
  { app, signal }: Invocation,
  principal: Principal | undefined,
  first: Result,
): Promise<Result> {
  let result = first;
  while (isWatched(command) && result.confirmation && !signal.aborted && !process.stdin.readableEnded) {
    showStatus("");
    print(styled("bold", plain(result.answer)));
    const decision = await readDecision(signal);
    print("");
    if (!decision) break;
    result = await app.confirm(result.confirmation.id, { decision, principal, signal });
  }
  return result;
}

/** Whether there is a person to ask. */
export function isWatched(command: Command): boolean {
  return process.stdin.isTTY && process.stdout.isTTY && !command.optsWithGlobals<GlobalFlags>().json;
}

/** Ctrl-C is a no, as it cancels a run at any other time. Ctrl-D gives no answer. */
export async function readDecision(signal: AbortSignal): Promise<Decision | undefined> {
  const { createInterface } = await import("node:readline");
  const lines = createInterface({ input: process.stdin, output: process.stdout, prompt: "yes or no? ", signal });
  let interrupted: Decision | undefined;
  lines.on("SIGINT", () => {
    interrupted = "no";
    lines.close();
  });
  try {
    lines.prompt();
    for await (const line of lines) {
      const decision = ANSWERS.get(line.trim().toLowerCase());
      if (decision) return decision;
      lines.prompt();
    }
    print("");
    return interrupted;
  } finally {
    lines.close();
  }
}
