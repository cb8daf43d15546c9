#!/usr/bin/env node
import { CommanderError } from "commander";
import { describeError } from "../core/errors.js";
import { EXIT, exitStatusOfError } from "./exit-status.js";
import { createProgram } from "./program.js";
import { printError, printJson } from "./terminal.js";

const program = createProgram();

// A reader such as `head` may close the pipe early. The work must still end in good order.
process.stdout.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.completed : EXIT.usage;
  } else {
    const problem = describeError(error);
    if (program.opts().json) printJson({ error: problem });
    printError(problem.message);
    process.exitCode = exitStatusOfError(problem.code);
  }
}
// A config may hold connections open. Ours are closed by now, so leave once the output has drained.
process.stderr.write("", () => process.stdout.write("", () => process.exit()));
