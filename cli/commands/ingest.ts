import type { Command } from "commander";
import { describeError, FourfoldError } from "../../core/errors.js";
import type { IngestOptions, IngestReport } from "../../evidence/ingest.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { EXIT } from "../exit-status.js";
import { type GlobalFlags, labelled, repeated } from "../flags.js";
import { print, printError, printJson, printNote, showProgress, showStatus } from "../terminal.js";
import { output, withApp } from "../with-app.js";

interface IngestFlags extends Pick<IngestOptions, "sourceType" | "date" | "encoding"> {
  role?: string[];
  public?: boolean;
  watch?: boolean;
  label?: IngestOptions["labels"];
}

export function addIngest(program: Command): void {
  program
    .command("ingest")
    .description("read files and folders into the library; run it again to pick up changes")
    .argument("<path...>", "folders, or files: PDF, office, mail, ZIP, web, text, data, code or images")
    .option("--role <role>", "only principals with this role may read them (repeatable)", repeated)
    .option("--public", "lift the roles that they had")
    .option("--label <name=value>", "what --filter will choose them by (repeatable)", labelled)
    .option("--source-type <type>", "how reliable they are, such as government or personal_blog")
    .option("--date <date>", "when they were written, as in 2026-03-01")
    .option("--encoding <name>", "the code page of text files that are not Unicode")
    .option("--watch", "keep running, and ingest files as they change")
    .action((paths: string[], { role, public: open, label: labels, watch, ...flags }: IngestFlags, command: Command) =>
      withApp(command, async ({ app, signal }) => {
        const options = { ...flags, labels, roles: role ?? (open ? [] : undefined), signal };
        if (watch) return watchPaths(command, app, paths, options);
        const report = await ingestPaths(app, paths, options);
        output(command, report, summarise);
        if (report.failed.length > 0) process.exitCode = EXIT.failed;
      }),
    );
}

/** Prints a report for each round that did something: with --json, one to a line. */
async function watchPaths(
  command: Command,
  app: Fourfold,
  paths: string[],
  options: IngestOptions & { signal: AbortSignal },
): Promise<void> {
  const [{ watch }, { ingest }, { servicesOf }] = await Promise.all([
    import("../../evidence/watch.js"),
    import("../../evidence/ingest.js"),
    import("../../runtime/fourfold.js"),
  ]);
  const {
    corpus,
    db,
    settings: { readers },
  } = servicesOf(app);
  // The library must be open to questions from another terminal meanwhile.
  await db.share?.();
  let isFirst = true;
  await watch(paths, {
    signal: options.signal,
    readers,
    async ingest(isDue) {
      const report = await ingestPaths(
        { ingest: (inputs, given) => ingest(corpus, inputs, given, { isDue, readers }) },
        paths,
        options,
      );
      const { added, updated, removed, failed } = report;
      if (isFirst && failed.some(({ source, code }) => code === "not_found" && paths.includes(source))) {
        throw new FourfoldError(
          "not_found",
          "A path that does not exist cannot be watched. Check it, and start again.",
        );
      }
      showStatus("");
      if (!isFirst && [added, updated, removed, failed].every(({ length }) => length === 0)) return;
      if (command.optsWithGlobals<GlobalFlags>().json) printJson(report, 0);
      else print(summarise(isFirst ? report : { ...report, skipped: [] }));
      if (isFirst) printNote("Watching for changes. Ctrl-C stops.");
      isFirst = false;
    },
    onError: (error) => printError(`${describeError(error).message} The changes will be tried again.`),
  });
}

/** Ingests with a progress bar, and names each file that failed or needed a guess. */
export async function ingestPaths(
  app: Pick<Fourfold, "ingest">,
  paths: string[],
  options: IngestOptions,
): Promise<IngestReport> {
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
    .map((kind) => `${report[kind].length} ${kind}`);
  const skipped = report.skipped.map((name) => `\nSkipped: ${name}`).join("");
  return counts.length > 0 ? `Documents: ${counts.join(", ")}.${skipped}` : "No documents were found there.";
}
