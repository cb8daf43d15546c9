import type { ReliabilityBin } from "../../metrics/calibration.js";
import { wilson } from "../../metrics/intervals.js";
import type { RiskPoint } from "../../metrics/risk-coverage.js";
import { type Markup, markup } from "./markup.js";

const AREA = { left: 56, top: 12, width: 340, height: 260 };
const TICKS = [0, 0.25, 0.5, 0.75, 1];
/** Round tops for the risk axis, each of which has round quarters. */
const RISK_TOPS = [0.04, 0.08, 0.2, 0.4, 0.6, 0.8];
const MOST_DOTS = 40;

export function reliabilityPlot(bins: ReliabilityBin[]): Markup {
  const dots = bins.map(({ probability, accuracy, cases }) => {
    const { low, high } = wilson(accuracy, cases);
    return markup`<path class="range" d="M${x(probability)} ${y(low)}V${y(high)}"/>
${dot(probability, accuracy, `${percent(accuracy)} right of ${cases}, at a certainty of ${percent(probability)}`)}`;
  });
  const diagonal = markup`<path class="ideal" d="M${x(0)} ${y(0)}L${x(1)} ${y(1)}"/>`;
  return frame("Certainty", "Share that is right", 1, [diagonal, ...dots]);
}

export function riskCoveragePlot(points: RiskPoint[]): Markup {
  const top = RISK_TOPS.find((candidate) => points.every(({ risk }) => risk <= candidate)) ?? 1;
  const line = markup`<polyline class="curve" points="${points.map(({ coverage, risk }) => `${x(coverage)},${y(risk / top)} `)}"/>`;
  const dots = (points.length > MOST_DOTS ? [] : points).map(({ coverage, risk, threshold }) =>
    dot(
      coverage,
      risk / top,
      `From a certainty of ${percent(threshold)}: ${percent(coverage)} kept, ${percent(risk)} wrong`,
    ),
  );
  return frame("Share of answers kept, surest first", "Share that is wrong", top, [line, ...dots]);
}

function frame(across: string, up: string, top: number, content: Markup[]): Markup {
  const grid = TICKS.map(
    (tick) => markup`<path class="grid" d="M${x(0)} ${y(tick)}H${x(1)}"/>
<text x="${x(0) - 8}" y="${y(tick) + 4}" text-anchor="end">${percent(tick * top)}</text>
<text x="${x(tick)}" y="${y(0) + 20}" text-anchor="middle">${percent(tick)}</text>`,
  );
  return markup`<svg viewBox="0 0 420 320" role="img" aria-label="${up}, against: ${across}">${grid}
<text x="${x(0.5)}" y="${y(0) + 42}" text-anchor="middle">${across}</text>
<text transform="translate(12 ${y(0.5)}) rotate(-90)" text-anchor="middle">${up}</text>
${content}</svg>`;
}

function dot(across: number, up: number, title: string): Markup {
  return markup`<circle cx="${x(across)}" cy="${y(up)}" r="4"><title>${title}</title></circle>`;
}

function x(share: number): number {
  return Math.round(AREA.left + share * AREA.width);
}

function y(share: number): number {
  return Math.round(AREA.top + (1 - share) * AREA.height);
}

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}
