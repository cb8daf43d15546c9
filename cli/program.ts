import { Command } from "commander";
import { describeError } from "../core/errors.js";
import required from "../core/required.cjs";
import { addAsk } from "./commands/ask.js";
import { addAudit } from "./commands/audit.js";
import { addBackup } from "./commands/backup.js";
import { addChat } from "./commands/chat.js";
import { addConfirm } from "./commands/confirm.js";
import { addDeadLetters } from "./commands/dead-letters.js";
import { addDoctor } from "./commands/doctor.js";
import { addDocuments } from "./commands/documents.js";
import { addErase } from "./commands/erase.js";
import { addEval } from "./commands/eval.js";
import { addFeedback } from "./commands/feedback.js";
import { addIngest } from "./commands/ingest.js";
import { addInit } from "./commands/init.js";
import { addKeys } from "./commands/keys.js";
import { addLearn } from "./commands/learn.js";
import { addMcp } from "./commands/mcp.js";
import { addReviews } from "./commands/reviews.js";
import { addRun } from "./commands/run.js";
import { addRuns } from "./commands/runs.js";
import { addSearch } from "./commands/search.js";
import { addServe } from "./commands/serve.js";
import { addWorker } from "./commands/worker.js";
import { printError } from "./terminal.js";

// A command's file only declares it. What it needs is imported when it runs, so that --help stays quick.
const COMMANDS = {
  "Ask and act:": [addInit, addAsk, addChat, addRun, addConfirm, addRuns, addReviews],
  "Documents:": [addIngest, addSearch, addDocuments],
  "Audit and data:": [addAudit, addErase, addBackup],
  "Measure and learn:": [addEval, addFeedback, addLearn],
  "Run as a service:": [addServe, addWorker, addMcp, addKeys, addDeadLetters, addDoctor],
};

export function createProgram(): Command {
  const program = new Command("fourfold")
    .description("Answers you can check and actions you can undo.")
    .version(required.manifest().version)
    .option("--database <location>", 'a folder, "memory" or a postgres:// URL (default: ./.fourfold)')
    .option("--schema <name>", "the Postgres schema; two share nothing (default: fourfold)")
    .option("--config <file>", "tools, workflows and settings (default: fourfold.config.ts)")
    .option("--model <provider:name>", "such as anthropic:claude-sonnet-5-5 (default: none)")
    .option("--json", "print JSON")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text) => printError(`${usageProblem(text)} See --help.`) })
    .exitOverride();
  for (const [heading, commands] of Object.entries(COMMANDS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program);
  }
  return program;
}

function usageProblem(text: string): string {
  return describeError(text.replace(/^error: /, "").trim()).message.replace(/[^.?)]$/, "$&.");
}
