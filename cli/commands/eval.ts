import type { Command } from "commander";
import { FourfoldError } from "../../core/errors.js";
import { isSuite, runSuite, SUITES } from "../../evals/run-suite.js";
import type { SuiteReport } from "../../evals/suite.js";
import { isServerUrl } from "../../store/location.js";
import type { GlobalFlags } from "../flags.js";
import { loadConfig } from "../load-config.js";
import { showProgress, table } from "../terminal.js";
import { output } from "../with-app.js";

export function addEval(program: Command): void {
  program
    .command("eval")
    .description("measure the product on a suite")
    .argument("<suite>", SUITES.join(", "))
    .option("--data <root>", "a suite's folder of data sets (default: the small ones that ship)")
    .option("--fit <root>", "the folder on which a suite fits whatever it fits")
    .action(async (name: string, flags: { data?: string; fit?: string }, command: Command) => {
      if (!isSuite(name))
        throw new FourfoldError("not_found", `There is no suite ${name}. Choose from: ${SUITES.join(", ")}.`);
      const { database } = await loadConfig(command.optsWithGlobals<GlobalFlags>());
      const server = database && isServerUrl(database) ? database : undefined;
      output(command, await runSuite(name, { ...flags, server, progress: showProgress }), renderSuite);
    });
}

function renderSuite({ suite, cases, metrics, baselines }: { suite: string } & SuiteReport): string {
  const shown = (value?: number): string => (value === undefined ? "" : String(Number(value.toFixed(3))));
  const names = [...new Set([...Object.keys(metrics), ...Object.keys(baselines)])];
  const rows = names.map((name) => [name, shown(metrics[name]), shown(baselines[name])]);
  return `${suite}: ${cases} cases\n\n${table(["METRIC", "FOURFOLD", "BASELINE"], rows)}`;
}
