import type { Command } from "commander";
import { FourfoldError } from "../../core/errors.js";
import type { UndoPreview } from "../../core/undo.js";
import { EXIT } from "../exit-status.js";
import { type PrincipalFlags, principalOf, withPrincipal } from "../flags.js";
import { isWatched, readDecision } from "../prompt.js";
import { oneLine, print, printNote, styled, table } from "../terminal.js";
import { output, outputResult, withApp } from "../with-app.js";

interface UndoFlags extends PrincipalFlags {
  reason?: string;
  partial?: boolean;
  preview?: boolean;
  yes?: boolean;
}

export function addUndo(runs: Command): void {
  withPrincipal(runs.command("undo"))
    .description("undo a finished run's writes, the latest first; on a terminal it shows them and asks")
    .argument("<run>")
    .option("--reason <text>", "why, for the log (required, except with --preview)")
    .option("--preview", "only say what would be undone, and what cannot be")
    .option("--partial", "undo what can be undone, even if some writes cannot be")
    .option("--yes", "do not ask on a terminal")
    .action(undo);
}

async function undo(runId: string, flags: UndoFlags, command: Command): Promise<void> {
  const principal = principalOf(flags);
  const { reason = "" } = flags;
  if (!flags.preview && !reason.trim()) {
    throw new FourfoldError("invalid_input", 'Say why with --reason "…", or only look with --preview.');
  }
  return withApp(command, async ({ app, signal }) => {
    if (flags.preview) return output(command, await app.previewUndo(runId, { principal }), renderPreview);

    let { partial } = flags;
    if (isWatched(command) && !flags.yes) {
      const preview = await app.previewUndo(runId, { principal });
      output(command, preview, renderPreview);
      if (preview.writes.some(({ state }) => state === "undoable")) {
        const { isObstacle } = await import("../../core/undo.js");
        const leavesSome = preview.writes.some(({ state }) => isObstacle(state));
        print(`\n${styled("bold", leavesSome ? "Undo what can be undone, and leave the rest?" : "Undo this run?")}`);
        if ((await readDecision(signal)) !== "yes") {
          process.exitCode = EXIT.other;
          return printNote("Nothing was undone.");
        }
        partial ||= leavesSome;
      }
      print("");
    }
    outputResult(command, await app.undo(runId, { reason, partial, principal }));
  });
}

function renderPreview({ writes, triggered }: UndoPreview): string {
  if (writes.length === 0) return "The run wrote nothing.";
  const rows = writes.map(({ name, tool, args, state }) => [
    ...[oneLine(name, 40), oneLine(tool, 40), oneLine(JSON.stringify(args) ?? "", 60)],
    state === "undoable" ? "will be undone" : state === "undone" ? "already undone" : "cannot be undone",
  ]);
  const notes = [
    ...new Set(writes.flatMap(({ name, note }) => (note ? oneLine(`${name}: ${note}`, 400) : []))),
    ...triggered.map((runId) => `It set off run ${runId}, which is not undone with it.`),
  ];
  return [table(["STEP", "TOOL", "ARGUMENTS", "UNDO"], rows), notes.join("\n")].filter(Boolean).join("\n\n");
}
