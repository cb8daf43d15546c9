import type { CasesReport } from "../evaluate.js";
import type { Metric } from "../measure.js";
import { patternsIn } from "../measure.js";
import type { CaseResult } from "../run-cases.js";
import { type Markup, markup } from "./markup.js";
import { reliabilityPlot, riskCoveragePlot } from "./plots.js";
import { style } from "./style.js";
import {
  describeComparison,
  describeSetting,
  describeUncalibrated,
  faultsOf,
  type MetricRow,
  metricRows,
} from "./wording.js";

const HEADLINES: Partial<Record<Metric, string>> = {
  accuracy: "Accuracy",
  citationSupport: "Citation support",
  abstentionRate: "Abstained",
  medianMs: "Median latency",
};

/** One page that loads nothing and runs nothing, so that it can be mailed or kept as a build's artifact. */
export function html(report: CasesReport): string {
  const { suite, startedAt, comparison, calibrations = [], malformed, results } = report;
  const rows = metricRows(report);
  const headlines = rows
    .filter(({ name }) => name in HEADLINES)
    .map(
      ({ name, value, interval }) =>
        markup`<div>${HEADLINES[name]}<strong>${value}</strong><span class="soft">${interval}</span></div>`,
    );
  const broken = new Set(comparison?.broken);
  const rank = ({ id, passed }: CaseResult): number => (broken.has(id) ? 0 : passed === false ? 1 : 2);
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Fourfold eval: ${suite}</title>
<style>${style}</style>
</head>
<body>
<h1>${suite}</h1>
<p class="soft">${describeSetting(report)}. ${startedAt.slice(0, 16).replace("T", " ")} UTC. Writes were stubbed.</p>
${comparison && markup`<p class="${comparison.regressed ? "bad" : "good"}"><b>${describeComparison(comparison)}</b></p>`}
${malformed.map(({ message }) => markup`<p class="bad">Not run: ${message}</p>`)}
<div class="cards">${headlines}</div>
${metricTable(rows, comparison !== undefined)}
${plots(report)}
${calibrations.map(({ message }) => markup`<p>${message}</p>`)}
${confusionTable(report)}
<h2>Cases</h2>
${results.toSorted((a, b) => rank(a) - rank(b)).map((result) => caseDetails(result, broken.has(result.id)))}
</body>
</html>
`.source;
}

function metricTable(rows: MetricRow[], compared: boolean): Markup {
  const lines = rows.map(
    ({ name, meaning, value, interval, n, before }) => markup`<tr><td>${meaning} <span class="soft">${name}</span></td>
<td><b>${value}</b></td><td>${interval}</td><td>${n}</td>${compared && markup`<td>${before}</td>`}</tr>`,
  );
  return markup`<h2>Figures</h2><div class="scroll"><table class="full">
<tr><th>Measure</th><th>Value</th><th>95% interval</th><th>Of</th>${compared && markup`<th>Baseline</th>`}</tr>
${lines}</table></div>`;
}

function plots(report: CasesReport): Markup {
  if (report.reliability.length === 0) {
    return markup`<h2>Certainty</h2><p class="soft">No answer had a label that says whether it is right.</p>`;
  }
  return markup`<h2>Certainty</h2><div class="cards wide">
<figure>${reliabilityPlot(report.reliability)}
<figcaption><b>Reliability.</b> A point below the diagonal is overconfident. Bars are 95% intervals.</figcaption></figure>
<figure>${riskCoveragePlot(report.riskCoverage)}
<figcaption><b>Risk and coverage.</b> The errors that remain if the less certain answers are withheld.</figcaption></figure>
</div><p class="soft">${describeUncalibrated(report)}</p>`;
}

function confusionTable({ confusion }: CasesReport): Markup | false {
  const patterns = patternsIn(confusion);
  const rows = patterns
    .filter((expected) => confusion[expected])
    .map((expected) => {
      const cells = patterns.map((chosen) => {
        const count = confusion[expected]?.[chosen];
        return count
          ? markup`<td class="${chosen === expected ? "good" : "bad"}"><b>${count}</b></td>`
          : markup`<td class="soft">0</td>`;
      });
      return markup`<tr><td>${expected}</td>${cells}</tr>`;
    });
  return (
    rows.length > 0 &&
    markup`<h2>Routing</h2><div class="scroll"><table>
<tr><th>Expected ↓ Chosen →</th>${patterns.map((chosen) => markup`<th>${chosen}</th>`)}</tr>${rows}</table></div>`
  );
}

function caseDetails(result: CaseResult, broke: boolean): Markup {
  const { line, request, passed, status, pattern, answer, certainty, claims } = result;
  const [tone, verdict] =
    passed === null ? ["soft", "No label"] : passed ? ["good", "Passed"] : ["bad", broke ? "Broke" : "Failed"];
  const outcome = [status, pattern, status === "completed" && `${certainty?.level} ${certainty?.score}`]
    .filter(Boolean)
    .join(", ");
  const unsupported = claims.filter(({ supported }) => !supported).map(({ text }) => text);
  const facts = Object.entries({
    Outcome: outcome,
    Answer: answer,
    Faults: faultsOf(result).join("\n"),
    Unproven: unsupported.join("\n"),
  });
  return markup`<details${passed === false && markup` open`}>
<summary><b class="${tone}">${verdict}</b><bdi>${request}</bdi> <span class="soft">line ${line}</span></summary>
<dl>${facts.map(([name, value]) => value && markup`<dt>${name}</dt><dd dir="auto">${value}</dd>`)}</dl></details>
`;
}
