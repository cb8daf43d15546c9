import type { Comparison } from "../compare.js";
import type { CasesReport } from "../evaluate.js";
import { METRICS, type Metric } from "../measure.js";
import type { CaseResult } from "../run-cases.js";

export interface MetricRow {
  name: Metric;
  meaning: string;
  value: string;
  interval: string;
  n: number;
  /** Empty with no baseline. */
  before: string;
}

export function metricRows({ metrics, intervals, baselines }: CasesReport): MetricRow[] {
  return (Object.keys(METRICS) as Metric[]).flatMap((name) => {
    const [value, interval, before] = [metrics[name], intervals[name], baselines[name]];
    if (value === undefined || !interval) return [];
    return {
      name,
      meaning: METRICS[name],
      value: figure(name, value),
      interval: `${figure(name, interval.low)} to ${figure(name, interval.high)}`,
      n: interval.n,
      before: before === undefined ? "" : figure(name, before),
    };
  });
}

/** What a case got wrong, a line for each thing. */
export function faultsOf({ checks, status, error }: CaseResult): string[] {
  const missed = checks
    .filter(({ passed }) => !passed)
    .map(({ label, expected, actual }) => `${label}: expected ${expected}, got ${actual}`);
  return status === "failed" && error ? [`${error.code}: ${error.message}`, ...missed] : missed;
}

export function describeSetting({ cases, model, embeddings, replayed }: CasesReport): string {
  const models = `${model ?? "no model"}, ${embeddings ?? "no embeddings"}${replayed ? " (replayed)" : ""}`;
  return `${cases} ${cases === 1 ? "case" : "cases"}, ${models}`;
}

export function describeComparison({ shared, broken, fixed, pValue, regressed }: Comparison): string {
  const counts = `of ${shared} shared cases, ${broken.length} broke and ${fixed.length} were fixed`;
  return regressed ? `Regression: ${counts} (p = ${pValue.toPrecision(2)}).` : `No regression: ${counts}.`;
}

export function describeUncalibrated({ uncalibrated }: CasesReport): string | undefined {
  if (uncalibrated === 0) return undefined;
  return `Answers with no calibration: ${uncalibrated}. Their score ÷ 100 stands in for a probability in ECE and Brier. Fit one with --calibrate.`;
}

function figure(name: Metric, value: number): string {
  if (/ccuracy$|Rate$|Support$/.test(name)) return `${(100 * value).toFixed(1)}%`;
  if (name.endsWith("Ms")) return `${Math.round(value)} ms`;
  return value.toFixed(name === "meanTokens" ? 0 : name === "meanCalls" ? 1 : 3);
}
