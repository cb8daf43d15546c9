import { once } from "node:events";
import type { Command } from "commander";
import { messageOf } from "../../core/errors.js";
import { number } from "../flags.js";
import { printError, printNote } from "../terminal.js";
import { withApp } from "../with-app.js";

export function addWorker(program: Command): void {
  program
    .command("worker")
    .description("drive queued runs, take over crashed ones, and fire schedules, until stopped")
    .option("--concurrency <n>", "how many runs at once (default: 8)", number)
    .action(({ concurrency }: { concurrency?: number }, command: Command) =>
      withApp(command, async ({ app, signal }) => {
        await app.work({ concurrency, signal, onError: (error) => printError(messageOf(error)) });
        printNote("The worker is ready. Stop it with Ctrl-C.");
        if (!signal.aborted) await once(signal, "abort");
      }),
    );
}
