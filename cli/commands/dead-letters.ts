import type { Command } from "commander";
import { type PageFlags, withPaging } from "../flags.js";
import { oneLine } from "../terminal.js";
import { output, outputPage, withApp } from "../with-app.js";

export function addDeadLetters(program: Command): void {
  const deadLetters = program.command("dead-letters").description("list and redrive the runs that workers gave up on");

  withPaging(deadLetters.command("list", { isDefault: true }))
    .description("list dead letters, oldest first")
    .action((flags: PageFlags, command: Command) =>
      withApp(command, async ({ app }) =>
        outputPage(command, await app.deadLetters(flags), {
          header: ["RUN", "PARKED (UTC)", "WORKFLOW", "ATTEMPTS", "LAST FAULT"],
          row: ({ runId, parkedAt, workflow, attempts, error }) => [
            ...[runId, parkedAt.slice(0, 16).replace("T", " "), workflow ?? "", String(attempts)],
            oneLine(error.message, 70),
          ],
          empty: "There are no dead letters.",
        }),
      ),
    );

  deadLetters
    .command("redrive")
    .description("queue dead letters again, to go on from where they stopped")
    .argument("<run...>")
    .action((runIds: string[], _: object, command: Command) =>
      withApp(command, async ({ app }) => {
        for (const runId of runIds) await app.redrive(runId);
        output(command, { runIds }, () => `Queued again: ${oneLine(runIds.join(", "))}`);
      }),
    );
}
