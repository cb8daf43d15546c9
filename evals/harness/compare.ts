import { readFile } from "node:fs/promises";
import { z } from "zod";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { binomialCdf } from "../../uncertainty/risk.js";
import type { Case } from "./case.js";
import type { CaseResult } from "./run-cases.js";

const baselineSchema = z.object({
  metrics: z.record(z.string(), z.number()),
  results: z.array(z.object({ id: z.string(), passed: z.boolean().nullable() })),
});
export type Baseline = z.infer<typeof baselineSchema>;

export interface Comparison {
  /** Labelled cases that both runs have. Only they are compared, so adding hard cases is no regression. */
  shared: number;
  /** Ids of cases that passed and now fail, and the reverse. */
  broken: string[];
  fixed: string[];
  /** McNemar's exact test: the chance of a fall this large if nothing but luck had changed. */
  pValue: number;
  regressed: boolean;
}

/** It is refused before anything is run if it shares no labelled case, as the comparison could then never fail. */
export async function readBaseline(file: string, cases: Case[]): Promise<Baseline> {
  const advice = "Give the report.json of an earlier run.";
  let json: unknown;
  try {
    json = JSON.parse((await readFile(file, "utf8")).trim());
  } catch (error) {
    throw new FourfoldError("invalid_input", `Cannot read the baseline ${file} (${messageOf(error)}). ${advice}`);
  }
  const { data } = baselineSchema.safeParse(json);
  if (!data) throw new FourfoldError("invalid_input", `${file} is not a report on cases. ${advice}`);
  const ids = new Set(
    cases.filter(({ labels }) => Object.values(labels).some((label) => label !== undefined)).map(({ id }) => id),
  );
  if (data.results.some(({ id, passed }) => passed !== null && ids.has(id))) return data;
  throw new FourfoldError(
    "invalid_input",
    `${file} has none of these labelled cases. Compare with a run of the same file.`,
  );
}

/** A regression is a fall in accuracy, on the shared cases, of more than `tolerance`. */
export function compare(results: CaseResult[], baseline: Baseline, tolerance = 0): Comparison {
  const before = new Map(baseline.results.map(({ id, passed }) => [id, passed]));
  const shared = results.filter(({ id, passed }) => passed !== null && typeof before.get(id) === "boolean");
  const changedTo = (now: boolean): string[] =>
    shared.filter(({ id, passed }) => passed === now && before.get(id) !== now).map(({ id }) => id);
  const [broken, fixed] = [changedTo(false), changedTo(true)];
  return {
    shared: shared.length,
    broken,
    fixed,
    pValue: Math.min(1, binomialCdf(fixed.length, broken.length + fixed.length, 0.5)),
    regressed: (broken.length - fixed.length) / Math.max(1, shared.length) > tolerance,
  };
}
