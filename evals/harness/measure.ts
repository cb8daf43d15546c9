import type { Usage } from "../../core/result.js";
import { type Pattern, patternsWith } from "../../core/route.js";
import { mean } from "../../uncertainty/arithmetic.js";
import type { LabelledCase } from "../../uncertainty/calibration.js";
import { auroc } from "../metrics/auroc.js";
import { brier, ece, type Forecast, type ReliabilityBin, reliabilityBins } from "../metrics/calibration.js";
import { bootstrap, type Estimate, proportion, quantile } from "../metrics/intervals.js";
import { type RiskPoint, riskCoverage } from "../metrics/risk-coverage.js";
import type { Check } from "./grade.js";
import type { CaseResult } from "./run-cases.js";

export const METRICS = {
  accuracy: "Labelled cases that met every label",
  answerAccuracy: "Gave an expected answer",
  routingAccuracy: "Went to the expected pattern",
  workflowAccuracy: "Went to the expected workflow",
  documentAccuracy: "Cited the expected documents",
  citationSupport: "Claims that their quotes bear out",
  abstentionRate: "Abstained, of all cases",
  rightAbstentionRate: "Abstained where that was expected",
  wrongAbstentionRate: "Abstained where an answer was expected",
  errorRate: "Ended in an error",
  ece: "Expected calibration error",
  brier: "Brier score",
  auroc: "How well certainty tells right from wrong",
  meanTokens: "Tokens per case",
  meanCalls: "Model calls per case",
  medianMs: "Latency, median",
  p95Ms: "Latency, 95th percentile",
};
export type Metric = keyof typeof METRICS;

export interface Measures {
  /** One that no case gives grounds for is left out. */
  metrics: Partial<Record<Metric, number>>;
  intervals: Partial<Record<Metric, Omit<Estimate, "value">>>;
  /** Counts by expected pattern, then by the one that was chosen. */
  confusion: Partial<Record<Pattern, Partial<Record<Pattern, number>>>>;
  reliability: ReliabilityBin[];
  riskCoverage: RiskPoint[];
  /** Answers with no `probability`, for which the score divided by 100 stood in. */
  uncalibrated: number;
}

export function measure(results: CaseResult[]): Measures {
  const answers = results.flatMap((result) => labelledAnswer(result) ?? []);
  const forecasts = answers.map(({ certainty, correct }) => ({
    probability: certainty.probability ?? certainty.score / 100,
    correct,
  }));
  const estimates = Object.entries(estimate(results, forecasts)).flatMap(([name, found]) =>
    found ? [{ name, ...found }] : [],
  );
  const confusion: Measures["confusion"] = {};
  for (const { labels, pattern } of results) {
    if (!labels.pattern || !pattern) continue;
    const row = confusion[labels.pattern];
    confusion[labels.pattern] = { ...row, [pattern]: (row?.[pattern] ?? 0) + 1 };
  }
  return {
    metrics: Object.fromEntries(estimates.map(({ name, value }) => [name, value])),
    intervals: Object.fromEntries(estimates.map(({ name, low, high, n }) => [name, { low, high, n }])),
    confusion,
    reliability: reliabilityBins(forecasts),
    riskCoverage: riskCoverage(forecasts),
    uncalibrated: answers.filter(({ certainty }) => certainty.probability === null).length,
  };
}

/** A completed answer whose labels say whether it is right. Its pattern, or that it completed, does not say so. */
export function labelledAnswer({ status, certainty, checks }: CaseResult): LabelledCase | undefined {
  const telling = checks.filter(
    ({ label, passed, expected }) =>
      label !== "pattern" && !(passed && (label === "status" || (label === "workflow" && expected === "none"))),
  );
  if (status !== "completed" || !certainty || telling.length === 0) return undefined;
  return { certainty, correct: telling.every(({ passed }) => passed) };
}

function estimate(results: CaseResult[], forecasts: Forecast[]): Record<Metric, Estimate | undefined> {
  const passing = (label: Check["label"]): Estimate | undefined =>
    proportion(
      results.flatMap(({ checks }) => checks.filter((check) => check.label === label).map(({ passed }) => passed)),
    );
  const abstaining = (among: (result: CaseResult) => unknown): Estimate | undefined =>
    proportion(results.filter(among).map(({ status }) => status === "abstained"));
  const used = (value: (usage: Usage) => number): number[] =>
    results.flatMap(({ usage }) => (usage ? value(usage) : []));
  const latencies = used(({ ms }) => ms);
  return {
    accuracy: proportion(results.flatMap(({ passed }) => passed ?? [])),
    answerAccuracy: passing("answer"),
    routingAccuracy: passing("pattern"),
    workflowAccuracy: passing("workflow"),
    documentAccuracy: passing("documents"),
    citationSupport: proportion(results.flatMap(({ claims }) => claims.map(({ supported }) => supported))),
    abstentionRate: abstaining(() => true),
    rightAbstentionRate: abstaining(({ labels }) => labels.status === "abstained"),
    wrongAbstentionRate: abstaining(({ labels }) =>
      labels.status ? labels.status === "completed" : (labels.answers ?? labels.documents),
    ),
    errorRate: proportion(results.map(({ status }) => status === "failed")),
    ece: bootstrap(forecasts, ece),
    brier: bootstrap(forecasts, brier),
    auroc: bootstrap(forecasts, aurocOf),
    meanTokens: bootstrap(
      used(({ inputTokens, outputTokens }) => inputTokens + outputTokens),
      mean,
    ),
    meanCalls: bootstrap(
      used(({ calls }) => calls),
      mean,
    ),
    medianMs: bootstrap(latencies, (sample) => quantile(sample, 0.5)),
    p95Ms: bootstrap(latencies, (sample) => quantile(sample, 0.95)),
  };
}

function aurocOf(forecasts: readonly Forecast[]): number | undefined {
  const labels = forecasts.map(({ correct }) => correct);
  return new Set(labels).size < 2
    ? undefined
    : auroc(
        forecasts.map(({ probability }) => probability),
        labels,
      );
}

/** The rows and columns of a confusion table. */
export function patternsIn(confusion: Partial<Record<Pattern, object>>): Pattern[] {
  return patternsWith(Object.entries(confusion).flatMap(([expected, row]) => [expected, ...Object.keys(row)]));
}
