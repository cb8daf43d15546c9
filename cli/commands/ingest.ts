import type { Command } from "commander";
import type { IngestOptions, IngestReport } from "../../evidence/ingest.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { EXIT } from "../exit-status.js";
import { repeated } from "../flags.js";
import { printError, printNote, showProgress } from "../terminal.js";
import { output, withApp } from "../with-app.js";

interface IngestFlags extends Pick<IngestOptions, "sourceType" | "date" | "encoding"> {
  role?: string[];
  public?: boolean;
}

export function addIngest(program: Command): void {
  program
    .command("ingest")
    .description("read files and folders into the library; run it again to pick up changes")
    .argument("<path...>", "Markdown, text, PDF, DOCX, XLSX, CSV, TSV, HTML, JSON or JSONL")
    .option("--role <role>", "only principals with this role may read them (repeatable)", repeated)
    .option("--public", "lift the roles that they had")
    .option("--source-type <type>", "how reliable they are, such as government or personal_blog")
    .option("--date <date>", "when they were written, as in 2026-03-01")
    .option("--encoding <name>", "the code page of text files that are not Unicode")
    .action((paths: string[], { role, public: open, ...flags }: IngestFlags, command: Command) =>
      withApp(command, async ({ app, signal }) => {
        const report = await ingestPaths(app, paths, { ...flags, roles: role ?? (open ? [] : undefined), signal });
        output(command, report, summarise);
        if (report.failed.length > 0) process.exitCode = EXIT.failed;
      }),
    );
}

/** Ingests with a progress bar, and names each file that failed or needed a guess. */
export async function ingestPaths(app: Fourfold, paths: string[], options: IngestOptions): Promise<IngestReport> {
  const report = await app.ingest(paths, {
    ...options,
    onProgress: ({ done, total, source = "" }) => showProgress(source, done, total),
  });
  for (const { message } of report.warnings) printNote(`Warning: ${message}`);
  for (const { message } of report.failed) printError(message);
  return report;
}

export function summarise(report: IngestReport): string {
  const counts = (["added", "updated", "unchanged", "removed", "failed", "skipped"] as const)
    .filter((kind) => report[kind].length > 0)
    .map((kind) => `${report[kind].length} ${kind === "skipped" ? "skipped (unsupported type)" : kind}`);
  return counts.length > 0 ? `Documents: ${counts.join(", ")}.` : "No documents were found there.";
}
