import { FourfoldError } from "../../core/errors.js";
import { mean, totalOf } from "../../uncertainty/arithmetic.js";
import { brier, ece, reliabilityBins } from "../metrics/calibration.js";
import type { Suite, SuiteContext } from "../suite.js";
import { betaRule, plainVote } from "./samples/baselines.js";
import { measureEquivalence } from "./samples/equivalence.js";
import { type HeldOut, heldOut } from "./samples/held-out.js";
import { type Question, type Replayed, readSets, replay } from "./samples/recorded.js";

interface MeasuredSet {
  name: string;
  replayed: Replayed[];
  forecasts: HeldOut[];
}

const RISKS = [0.05, 0.1, 0.2, 0.3];

/** Recorded samples through the reasoner's graph. It measures voting, stopping and calibration, and not the prompts. */
export const suite: Suite = async (context) => {
  const sets = await measureSets(context);
  const forecasts = sets.flatMap((set) => set.forecasts);
  const risks = RISKS.map((maxRisk) => riskOf(forecasts, maxRisk));
  const equivalence = await measureEquivalence(context.data);
  const overSets = (value: (replayed: Replayed) => number): number =>
    mean(sets.map((set) => mean(set.replayed.map(value))));
  const plain = (name: string, stop: Parameters<typeof plainVote>[1]): Record<string, number> => ({
    [`${name}Accuracy`]: overSets(({ question }) => Number(plainVote(question, stop).correct)),
    [`${name}MeanSamples`]: overSets(({ question }) => plainVote(question, stop).drawn),
  });

  return {
    cases: totalOf(sets.map(({ replayed }) => replayed.length)),
    metrics: {
      accuracy: overSets(({ correct }) => Number(correct)),
      meanSamples: overSets(({ drawn }) => drawn),
      meanWaves: overSets(({ result }) => result.reasoning?.sampling?.waves ?? 0),
      meanCalls: overSets(({ result }) => result.usage.calls),
      ece: ece(forecasts),
      brier: brier(forecasts),
      maxRiskHolds: Number(risks.every(({ maxRisk, errorRate }) => errorRate <= maxRisk)),
      ...Object.fromEntries(
        risks.flatMap(({ maxRisk, coverage, errorRate }) => [
          [`coverageAtRisk${Math.round(maxRisk * 100)}`, coverage],
          [`errorAtRisk${Math.round(maxRisk * 100)}`, errorRate],
        ]),
      ),
      ...(equivalence && { clusterPrecision: equivalence.short.precision, clusterRecall: equivalence.short.recall }),
    },
    baselines: {
      oneSampleAccuracy: overSets(({ question }) => Number(plainVote(question, () => true).correct)),
      ...plain("fullVote", () => false),
      ...plain("betaRule", betaRule),
      constantBrier: brier(forecasts.map(({ constant, correct }) => ({ probability: constant, correct }))),
      ...(equivalence && {
        exactClusterPrecision: equivalence.exactShort.precision,
        exactClusterRecall: equivalence.exactShort.recall,
      }),
    },
    details: {
      sets: Object.fromEntries(sets.map((set) => [set.name, detailsOf(set)])),
      reliability: reliabilityBins(forecasts),
      equivalence,
    },
  };
};

async function measureSets(context: SuiteContext): Promise<MeasuredSet[]> {
  const fitSets = context.fit === undefined ? undefined : await readSets(context.fit);
  const measured: MeasuredSet[] = [];
  for (const [name, questions] of await readSets(context.data)) {
    const fitting = fitSets && (await replay(context, `${name} (fit)`, otherQuestions(name, fitSets, questions)));
    const replayed = await replay(context, name, questions);
    measured.push({ name, replayed, forecasts: heldOut(replayed, fitting) });
  }
  return measured;
}

function otherQuestions(name: string, fitSets: Map<string, Question[]>, scored: readonly Question[]): Question[] {
  const taken = new Set(scored.map(({ question }) => question));
  const others = fitSets.get(name)?.filter(({ question }) => !taken.has(question)) ?? [];
  if (others.length > 0) return others;
  throw new FourfoldError(
    "invalid_input",
    `--fit has no samples/${name}.jsonl with other questions than those scored. Leave --fit out to cross-fit.`,
  );
}

function detailsOf({ replayed, forecasts }: MeasuredSet): Record<string, unknown> {
  return {
    cases: replayed.length,
    unanswered: replayed.length - forecasts.length,
    accuracy: mean(replayed.map(({ correct }) => correct)),
    fullVoteAccuracy: mean(replayed.map(({ question }) => Number(plainVote(question, () => false).correct))),
    meanSamples: mean(replayed.map(({ drawn }) => drawn)),
    ece: ece(forecasts),
    brier: brier(forecasts),
    risks: RISKS.map((maxRisk) => riskOf(forecasts, maxRisk)),
  };
}

function riskOf(forecasts: readonly HeldOut[], maxRisk: number): Record<"maxRisk" | "coverage" | "errorRate", number> {
  const answered = forecasts.filter(({ answersUnder }) => answersUnder(maxRisk));
  const errorRate = mean(answered.map(({ correct }) => !correct));
  return { maxRisk, coverage: answered.length / forecasts.length, errorRate };
}
