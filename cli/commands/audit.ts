import type { Command } from "commander";
import type { AuditProblem, AuditReport } from "../../store/audit/verify.js";
import { EXIT } from "../exit-status.js";
import { oneLine, styled } from "../terminal.js";
import { output, withApp } from "../with-app.js";

export function addAudit(program: Command): void {
  const audit = program.command("audit").description("check the audit log");

  audit
    .command("verify")
    .description("check every hash, signature and seal")
    .action((_: object, command: Command) =>
      withApp(command, async ({ app }) => {
        const report = await app.verifyAudit();
        output(command, report, renderReport);
        if (!report.ok) process.exitCode = EXIT.failed;
      }),
    );
}

function renderReport({ ok, problems, runs, events, seals }: AuditReport): string {
  const counts = `runs: ${runs}, events: ${events}, seals: ${seals}`;
  if (ok) return `${styled("green", "The audit log verifies")} (${counts}).`;
  return [`${styled("red", "The audit log does not verify")} (${counts}).`, ...problems.map(problemLine)].join("\n");
}

function problemLine({ runId, seq, seal, message }: AuditProblem): string {
  const place = [runId && `run ${runId}`, seq && `entry ${seq}`, seal && `seal ${seal}`].filter(Boolean);
  return `  ${oneLine(`${place.join(", ")}: ${message}`)}`;
}
