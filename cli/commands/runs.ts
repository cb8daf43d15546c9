import type { Command } from "commander";
import type { StoredEvent } from "../../core/events.js";
import type { RunRecord } from "../../core/run-summary.js";
import type { Replay } from "../../runtime/api/replay.js";
import type { RunsOptions } from "../../runtime/api/runs.js";
import { EXIT } from "../exit-status.js";
import { withPaging } from "../flags.js";
import { renderResult } from "../render/result.js";
import { fields, oneLine, plain, styled, table } from "../terminal.js";
import { output, outputPage, outputResult, withApp } from "../with-app.js";
import { addUndo } from "./undo.js";

export function addRuns(program: Command): void {
  const runs = program.command("runs").description("list, show, replay, cancel, undo and recover runs");

  withPaging(runs.command("list", { isDefault: true }))
    .description("list runs, newest first")
    .option("--status <status>", "only those with this status")
    .option("--pattern <name>", "only those of this pattern")
    .option("--text <words>", "only those with all these words in the request, the workflow's name or the id")
    .option("--by <principal>", "only those that this principal asked for")
    .option("--conversation <id>", "only the turns of this conversation")
    .option("--since <date>", "only those started on or after this day (UTC) or ISO time")
    .option("--until <date>", "only those started on or before this day (UTC) or ISO time")
    .action(({ by, conversation, ...flags }: RunsOptions & { by?: string; conversation?: string }, command: Command) =>
      withApp(command, async ({ app }) =>
        outputPage(command, await app.runs({ ...flags, principalId: by, conversationId: conversation }), {
          header: ["RUN", "STARTED (UTC)", "PATTERN", "STATUS", "BY", "TIME", "TOKENS", "REQUEST"],
          row: ({ runId, createdAt, pattern, status, principalId, usage, request }) => [
            ...[runId, createdAt.slice(0, 16).replace("T", " "), pattern ?? "", status],
            oneLine(principalId ?? "", 20),
            usage ? `${(usage.ms / 1000).toFixed(1)} s` : "",
            usage ? String(usage.inputTokens + usage.outputTokens) : "",
            oneLine(request ?? "(erased)", 50),
          ],
          empty: [by, conversation, flags.text, flags.since, flags.until].some(Boolean)
            ? "No run matches."
            : 'There are no runs. Start one with: fourfold ask "…"',
        }),
      ),
    );

  runs
    .command("show")
    .description("show a run's request and result")
    .argument("<run>")
    .option("--report", "as a certainty report in Markdown")
    .action((runId: string, flags: { report?: boolean }, command: Command) =>
      withApp(command, async ({ app }) => {
        const { certaintyReport } = await import("../../uncertainty/report.js");
        output(command, await app.run(runId), (run) =>
          flags.report && run.result ? plain(certaintyReport(run.result)) : renderRun(run),
        );
      }),
    );

  runs
    .command("log")
    .description("show a run's audit log so far")
    .argument("<run>")
    .action((runId: string, _: object, command: Command) =>
      withApp(command, async ({ app }) => {
        // Not `app.events`, which would wait for ever on a run that has crashed or is queued with no worker.
        const { db } = (await import("../../runtime/fourfold.js")).servicesOf(app);
        const run = await app.run(runId);
        const events = await (await import("../../store/events.js")).readEvents(db, run.runId);
        output(command, events, () =>
          withUndos(table(["SEQ", "TIME (UTC)", "EVENT", "CONTENT"], events.map(eventRow)), run),
        );
      }),
    );

  runs
    .command("replay")
    .description("run it again from its log, calling nothing outside, and compare the results")
    .argument("<run>")
    .action((runId: string, _: object, command: Command) =>
      withApp(command, async ({ app }) => {
        const replay = await app.replay(runId);
        output(command, replay, renderReplay);
        if (!replay.same) process.exitCode = EXIT.failed;
      }),
    );

  runs
    .command("cancel")
    .description("stop a run, and undo what it did")
    .argument("<run>")
    .action((runId: string, _: object, command: Command) =>
      withApp(command, async ({ app }) => outputResult(command, await app.cancel(runId))),
    );

  addUndo(runs);

  runs
    .command("recover")
    .description("finish the runs that a crash interrupted or whose wait is over, and close expired reviews")
    .action((_: object, command: Command) =>
      withApp(command, async ({ app }) => {
        const results = await app.recover();
        const rows = results.map(({ runId, status, answer }) => [runId, status, oneLine(answer, 60)]);
        output(command, results, () =>
          rows.length > 0 ? table(["RUN", "STATUS", "ANSWER"], rows) : "No run needed recovery.",
        );
      }),
    );
}

function renderRun(run: RunRecord): string {
  const { request, status, result, principalId } = run;
  const as = result?.confirmation && (principalId ?? undefined);
  const asked = styled("dim", `> ${oneLine(request ?? "(erased)")}`);
  return withUndos(`${asked}\n\n${result ? renderResult(result, { as }) : `Status: ${status}`}`, run);
}

function withUndos(text: string, { undoes, undoneBy = [] }: RunRecord): string {
  const links = undoneBy.map(({ runId, status }): [string, string] => ["Undone by", `${runId} (${status})`]);
  if (undoes) links.push(["Undoes", undoes]);
  return links.length > 0 ? `${text}\n\n${fields(links)}` : text;
}

function renderReplay({ difference }: Replay): string {
  if (!difference) return `${styled("green", "The replay gives the same result")}.`;
  const shown = (value: unknown): string => oneLine(JSON.stringify(value) ?? "(nothing)", 400);
  return `${styled("red", "The replay differs")} at ${oneLine(difference.path)}.\n${fields([
    ["Recorded", shown(difference.recorded)],
    ["Replayed", shown(difference.replayed)],
  ])}`;
}

function eventRow({ runId: _, seq, at, type, ...content }: StoredEvent): string[] {
  return [String(seq), at.slice(11, 23), type, oneLine(JSON.stringify(content), 100)];
}
