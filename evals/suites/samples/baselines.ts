import { binomialCdf } from "../../../uncertainty/risk.js";
import { leadOf } from "../../../uncertainty/stopping.js";
import type { Question } from "./recorded.js";

export interface PlainVote {
  correct: boolean;
  drawn: number;
}

/** A vote on exact strings, one sample at a time, until `stop` says so. A tie goes to the earliest answer. */
export function plainVote(
  { samples, gold_norm }: Question,
  stop: (votes: number[], drawn: number) => boolean,
): PlainVote {
  const counts = new Map<string, number>();
  let drawn = 0;
  for (const { answer } of samples) {
    drawn++;
    if (answer !== null) counts.set(answer, (counts.get(answer) ?? 0) + 1);
    if (stop([...counts.values()], drawn)) break;
  }
  const [winner] = [...counts].sort(([, a], [, b]) => b - a);
  return { correct: winner?.[0] === gold_norm, drawn };
}

/** Adaptive-Consistency: stop when, under a flat prior, the leader is 95% likely to beat the runner-up. */
export function betaRule(votes: number[]): boolean {
  const first = Math.max(0, ...votes);
  const second = first - leadOf(votes);
  return binomialCdf(first, first + second + 1, 0.5) >= 0.95;
}
