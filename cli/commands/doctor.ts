import type { Command } from "commander";
import type { Finding } from "../diagnose.js";
import { EXIT } from "../exit-status.js";
import type { GlobalFlags } from "../flags.js";
import { oneLine, styled } from "../terminal.js";
import { output } from "../with-app.js";

const COLOURS = { ok: "green", warn: "yellow", fail: "red", skip: "dim" } as const;

export function addDoctor(program: Command): void {
  program
    .command("doctor")
    .description("check the set-up, and say what to do about each fault")
    .option("--call", "also make one small call each to the model, the embedder and Slack")
    .action(async (_: unknown, command: Command) => {
      const { diagnose } = await import("../diagnose.js");
      const checks = await diagnose(command.optsWithGlobals<GlobalFlags & { call?: boolean }>());
      const ok = checks.every(({ status }) => status !== "fail");
      if (!ok) process.exitCode = EXIT.failed;
      output(command, { ok, checks }, () => checks.map(line).join("\n"));
    });
}

function line({ name, status, message }: Finding): string {
  return `${styled(COLOURS[status], status.padEnd(4))}  ${name.padEnd(14)}  ${oneLine(message)}`;
}
