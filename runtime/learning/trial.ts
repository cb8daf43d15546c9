import { sha256 } from "../../core/json.js";
import { totalOf } from "../../uncertainty/arithmetic.js";
import { binomialCdf } from "../../uncertainty/risk.js";

/** How a change did against what is in use, on cases that it was not fitted on. */
export interface Trial {
  fittedOn: number;
  heldOut: number;
  /** The mean score: for search the reciprocal rank of the first right document, for readings the share that is right. */
  before: number;
  after: number;
  wins: number;
  losses: number;
}

export interface TrialOptions {
  signal?: AbortSignal;
  progress?(label: string, done: number, total: number): void;
}

export const LEAST_HELD_OUT = 10;
export const MOST_CASES = 400;
const SIGNIFICANCE = 0.05;

/** A case's half follows from its terms, so neither asking it twice nor trying again lets it into both. */
export function placeOf(terms: Iterable<string>): { key: string; isHeldOut: boolean } {
  const key = sha256([...new Set(terms)].sort().join(" "));
  return { key, isHeldOut: key < "8" };
}

/** Takes each held-out case's score without the change, and with it. */
export function trialOf(fittedOn: number, before: number[], after: number[]): Trial {
  const gains = after.map((value, index) => value - (before[index] ?? 0));
  return {
    fittedOn,
    heldOut: gains.length,
    before: totalOf(before) / gains.length,
    after: totalOf(after) / gains.length,
    wins: gains.filter((gain) => gain > 0).length,
    losses: gains.filter((gain) => gain < 0).length,
  };
}

/** The mean rose, and a one-sided sign test says that it was no luck. */
export function isClearWin({ before, after, wins, losses }: Trial): boolean {
  return after > before && binomialCdf(losses, wins + losses, 0.5) <= SIGNIFICANCE;
}
