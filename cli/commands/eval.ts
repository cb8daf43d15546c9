import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { FourfoldError } from "../../core/errors.js";
import type { CasesReport, EvalOptions } from "../../evals/harness/evaluate.js";
import { isSuite, runSuite, SUITES, type SuiteName } from "../../evals/run-suite.js";
import { type ConversationOptions, SIDES } from "../../evals/suite.js";
import type { FourfoldConfig } from "../../server/config.js";
import { isServerUrl } from "../../store/location.js";
import { EXIT } from "../exit-status.js";
import { type GlobalFlags, number, repeated } from "../flags.js";
import { loadConfig } from "../load-config.js";
import { printNote, showProgress } from "../terminal.js";
import { output } from "../with-app.js";

interface EvalFlags extends Omit<EvalOptions, "signal" | "progress" | "warn">, ConversationOptions {
  data?: string;
  fit?: string;
  customerModel?: string;
  graderModel?: string;
}

interface Job {
  command: Command;
  config: FourfoldConfig;
  flags: EvalFlags;
  signal: AbortSignal;
}

const SUITE_FLAGS = ["data", "fit"];
const OWN_FLAGS: Record<string, string[]> = {
  conversations: ["tasks", "offset", "limit", "side", "customerModel"],
  vetoes: ["offset", "limit"],
  tables: ["offset", "limit"],
  questions: ["offset", "limit", "graderModel"],
};
/** These serve a file of cases, and the suites with flags of their own too. */
const SHARED_FLAGS = ["out", "concurrency"];
/** The other suites measure what needs no model, and never load one. */
const SUITES_WITH_MODEL: SuiteName[] = ["orders", "conversations", "questions"];
const DEFAULT_OUT = "eval-report";

export function addEval(program: Command): void {
  program
    .command("eval")
    .description("measure the product on your own cases, with writes stubbed, or on a built-in suite")
    .argument("<cases>", `a JSONL or CSV file, or one of: ${SUITES.join(", ")}`)
    .optionsGroup("For a file of cases:")
    .option("--docs <path>", "answer from these files, not from the library; they are not kept (repeatable)", repeated)
    .option("--out <folder>", `where report.json, junit.xml and report.html go (default: ${DEFAULT_OUT})`)
    .option("--baseline <report.json>", "compare with an earlier run, and fail on a regression")
    .option("--tolerance <share>", "how far accuracy may fall below the baseline (default: 0)", share)
    .option("--record <file>", "keep the model's replies")
    .addOption(new Option("--replay <file>", "use recorded replies, and call no model").conflicts("record"))
    .option("--calibrate", "fit and store the map from certainty to probability, for each pattern and this model")
    .option("--pattern <name>", "skip the router: reasoner, synthesizer, planner, executor, or one of your own")
    .option("--concurrency <n>", "how many cases at once (default: 4)", count)
    .optionsGroup("For a suite:")
    .option("--data <root>", "a folder of data sets (default: the small ones that ship)")
    .option("--fit <root>", "the folder on which anything fitted is fitted")
    .optionsGroup(
      "For the suites conversations and questions, which also take --concurrency and --out; vetoes and tables take --offset and --limit:",
    )
    .option("--tasks <ids>", "only these tasks, such as 1,2,4", (ids) => ids.split(",").map((id) => id.trim()))
    .option("--offset <n>", "pass over this many tasks", (text) => (text === "0" ? 0 : count(text)))
    .option("--limit <n>", "run this many tasks", count)
    .addOption(new Option("--side <side>", "run only Fourfold, or only the plain tool loop").choices(SIDES))
    .option("--customer-model <model>", "plays the customer (default: the agent's model)")
    .option("--grader-model <model>", "grades the answers to questions (default: the model that answers)")
    .action(async (target: string, flags: EvalFlags, command: Command) => {
      checkUsage(target, flags);
      const config = await loadConfig(command.optsWithGlobals<GlobalFlags>());
      // The first signal lets the scratch databases be dropped. The second finds no handler, and ends the process.
      const stopping = new AbortController();
      for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => stopping.abort());
      const job = { command, config, flags, signal: stopping.signal };
      await (isSuite(target) ? evalSuite(target, job) : evalCases(target, job));
    });
}

function checkUsage(target: string, flags: EvalFlags): void {
  if (!isSuite(target) && !existsSync(target)) {
    throw new FourfoldError("not_found", `${target} is neither a file of cases nor a suite (${SUITES.join(", ")}).`);
  }
  const stray = Object.keys(flags).find((flag) => !applies(flag, target));
  if (stray) {
    const flag = stray.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    const what = isSuite(target) ? `a suite such as ${target}` : "a file of cases";
    throw new FourfoldError("invalid_input", `--${flag} does not apply to ${what}. Leave it out.`);
  }
  if (flags.tolerance !== undefined && flags.baseline === undefined) {
    throw new FourfoldError("invalid_input", "--tolerance needs an earlier run to compare with. Add --baseline.");
  }
}

function applies(flag: string, target: string): boolean {
  const own = isSuite(target) ? OWN_FLAGS[target] : undefined;
  if (Object.values(OWN_FLAGS).flat().includes(flag)) return own?.includes(flag) ?? false;
  if (SHARED_FLAGS.includes(flag) && own) return true;
  return SUITE_FLAGS.includes(flag) === isSuite(target);
}

async function evalSuite(name: SuiteName, { command, config, flags, signal }: Job): Promise<void> {
  const { database } = config;
  const model = SUITES_WITH_MODEL.includes(name) ? config.model : undefined;
  const server = database && isServerUrl(database) ? database : undefined;
  const report = await runSuite(name, { ...flags, model, server, signal, progress: showProgress });
  output(command, report, (await import("../render/eval.js")).renderSuite);
}

async function evalCases(file: string, { command, config, flags, signal }: Job): Promise<void> {
  const { evaluate } = await import("../../evals/harness/evaluate.js");
  const { reportWriter } = await import("../../evals/harness/report/files.js");
  const { out = DEFAULT_OUT } = flags;
  const write = await reportWriter(out, flags.baseline);
  const report = await evaluate(file, config, { ...flags, signal, progress, warn: printNote });
  output(command, report, (await import("../render/eval.js")).renderCases);
  await write(report);
  printNote(`Wrote report.html, report.json and junit.xml to ${out}`);
  process.exitCode = exitStatusOfReport(report);
}

/** Wrong answers are a measurement, and no failure of the command. */
function exitStatusOfReport({ comparison, calibrations, results, malformed }: CasesReport): number {
  const nothingStored = calibrations?.every(({ stored }) => !stored);
  const nothingRan = results.every(({ status, passed }) => status === "failed" && !passed);
  if (comparison?.regressed || nothingStored || nothingRan) return EXIT.failed;
  return malformed.length > 0 ? EXIT.usage : EXIT.completed;
}

/** A log gets a line for each tenth, since a long silence in CI looks like a hang. */
function progress(label: string, done: number, total: number): void {
  if (process.stderr.isTTY) showProgress(label, done, total);
  else if (done > 0 && (done === total || done % Math.max(10, Math.ceil(total / 10)) === 0))
    printNote(`${done}/${total} ${label}`);
}

function share(text: string): number {
  if (number(text) >= 0 && number(text) < 1) return number(text);
  throw new InvalidArgumentError("Give a share from 0 to 1, such as 0.02.");
}

function count(text: string): number {
  if (Number.isInteger(number(text)) && number(text) >= 1) return number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}
