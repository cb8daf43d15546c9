import type { CasesReport } from "../../evals/harness/evaluate.js";
import { patternsIn } from "../../evals/harness/measure.js";
import {
  describeComparison,
  describeSetting,
  describeUncalibrated,
  faultsOf,
  metricRows,
} from "../../evals/harness/report/wording.js";
import type { SuiteReport } from "../../evals/suite.js";
import { oneLine, styled, table } from "../terminal.js";

const FAILURES_SHOWN = 10;

export function renderSuite({ suite, cases, metrics, baselines }: { suite: string } & SuiteReport): string {
  const shown = (value?: number): string => (value === undefined ? "" : String(Number(value.toFixed(3))));
  const names = [...new Set([...Object.keys(metrics), ...Object.keys(baselines)])];
  const rows = names.map((name) => [name, shown(metrics[name]), shown(baselines[name])]);
  return `${suite}: ${cases} cases\n\n${table(["METRIC", "FOURFOLD", "BASELINE"], rows)}`;
}

export function renderCases(report: CasesReport): string {
  const { suite, confusion, comparison, calibrations } = report;
  const patterns = patternsIn(confusion);
  const routes = patterns
    .filter((expected) => confusion[expected])
    .map((expected) => [expected, ...patterns.map((chosen) => String(confusion[expected]?.[chosen] ?? 0))]);
  return [
    oneLine(`${suite}: ${describeSetting(report)}`),
    table(
      ["METRIC", "VALUE", "95% INTERVAL", "OF", comparison ? "BASELINE" : ""],
      metricRows(report).map(({ name, value, interval, n, before }) => [name, value, interval, String(n), before]),
    ),
    routes.length > 0 && table(["EXPECTED \\ CHOSEN", ...patterns], routes),
    renderFailures(report),
    calibrations ? calibrations.map(({ message }) => oneLine(message)).join("\n") : describeUncalibrated(report),
    comparison && styled(comparison.regressed ? "red" : "green", describeComparison(comparison)),
  ]
    .filter(Boolean)
    .join("\n\n");
}

/** What a change broke comes first. */
function renderFailures({ results, comparison }: CasesReport): string {
  const broken = new Set(comparison?.broken);
  const failures = results
    .filter(({ passed, status }) => passed === false || status === "failed")
    .sort((a, b) => Number(broken.has(b.id)) - Number(broken.has(a.id)));
  const lines = failures
    .slice(0, FAILURES_SHOWN)
    .flatMap((result) => [
      `${styled("red", broken.has(result.id) ? "Broke" : result.passed === false ? "Failed" : "Error")}, line ${result.line}: ${oneLine(result.request, 100)}`,
      ...faultsOf(result).map((fault) => `  ${oneLine(fault, 200)}`),
    ]);
  if (failures.length > FAILURES_SHOWN) lines.push(`The report has ${failures.length - FAILURES_SHOWN} more.`);
  return lines.join("\n");
}
