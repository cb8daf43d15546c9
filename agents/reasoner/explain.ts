import type { Inference } from "../../core/certainty.js";
import type { Sampling } from "../../core/reasoning.js";
import { inferenceChain } from "../../uncertainty/inference.js";
import type { EnteredSample } from "./sample.js";
import type { Draws } from "./state.js";

const MAX_LISTED = 5;

/** The chain behind a conclusion. No premise was checked by itself, so each has the score of the whole. */
export function inferenceOf(
  chain: Pick<Inference, "type" | "conclusion"> & { premises: { statement: string; evidence: string }[] },
  supporters: readonly EnteredSample[],
  score: number,
): Inference {
  return inferenceChain({
    ...chain,
    premises: chain.premises.map((premise) => ({ ...premise, certainty: score })),
    assumptions: distinct(supporters.flatMap(({ assumptions }) => assumptions)),
    falsifiedBy: distinct(supporters.flatMap(({ falsifiedBy }) => falsifiedBy)),
  });
}

export function samplingOf({ drawn, sampleIds, waves, halted }: Draws, settled: boolean): Sampling {
  return { drawn, failed: drawn - sampleIds.length, waves, stopped: settled ? "settled" : (halted ?? "limit") };
}

function distinct(statements: readonly string[]): string[] {
  return [...new Set(statements.map((statement) => statement.trim()).filter(Boolean))].slice(0, MAX_LISTED);
}
