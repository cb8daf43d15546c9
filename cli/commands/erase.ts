import { type Command, InvalidArgumentError } from "commander";
import { FourfoldError } from "../../core/errors.js";
import type { ErasureSubject } from "../../runtime/audit/erase.js";
import type { Erasure } from "../../runtime/audit/purge.js";
import { number } from "../flags.js";
import { oneLine } from "../terminal.js";
import { output, withApp } from "../with-app.js";

interface EraseFlags {
  principal?: string;
  run?: string;
  document?: string;
  olderThan?: number;
}

export function addErase(program: Command): void {
  program
    .command("erase")
    .description("erase content for good, wherever it is stored; the audit log still verifies")
    .option("--principal <id>", "all that this principal asked, decided and stored", once)
    .option("--run <id>", "this run, and the copies of it in later ones", once)
    .option("--document <id>", "this document, and what runs made of it", once)
    .option("--older-than <days>", "the runs that ended more than so many days ago", number)
    .action((flags: EraseFlags, command: Command) => {
      const subject = subjectOf(flags);
      return withApp(command, async ({ app }) => output(command, await app.erase(subject), renderErasure));
    });
}

/** Otherwise the last would win, and the first would be taken for erased. */
function once(id: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError("Erase one at a time.");
  return id;
}

function subjectOf({ principal, run, document, olderThan }: EraseFlags): ErasureSubject {
  const [subject, ...more] = [
    principal !== undefined && { principalId: principal },
    run !== undefined && { runId: run },
    document !== undefined && { documentId: document },
    olderThan !== undefined && { olderThanDays: olderThan },
  ].filter((each) => each !== false);
  if (subject && more.length === 0) return subject;
  throw new FourfoldError("invalid_input", "Give exactly one of --principal, --run, --document and --older-than.");
}

function renderErasure({ runs, entries, inEffect, sharedState, postponed }: Erasure): string {
  return [
    runs > 0 ? `Erased (runs: ${runs}, entries: ${entries}).` : "Done. The log held no such content.",
    ...inEffect.map(({ runId, tool, status }) => `Still in effect, or maybe: ${tool} (${status}) of run ${runId}.`),
    ...sharedState.map(({ scope, key }) => `Kept, since others wrote to it too: state "${key}" in "${scope}".`),
    ...postponed.map((runId) => `Kept, since it has not ended: run ${runId}.`),
  ]
    .map((line) => oneLine(line))
    .join("\n");
}
