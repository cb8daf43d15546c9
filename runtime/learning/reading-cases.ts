import type { Task } from "../../core/task.js";
import { type Example, labelKey } from "../../router/lessons.js";
import type { Queryable } from "../../store/database.js";
import { dice } from "../../uncertainty/arithmetic.js";
import type { Workflow } from "../../workflows/workflow.js";
import { exampleOf, LEAST_LIKENESS, ratedRuns, wordsOf } from "./rated-runs.js";
import { MOST_CASES, placeOf } from "./trial.js";

export interface ReadingCase extends Example {
  runId: string;
  task: Task;
  byAdmin: boolean;
  words: Set<string>;
  key: string;
  isHeldOut: boolean;
}

export interface ReadingCases {
  /** Newest first, as `ratedRuns` gives them, since the order of training counts. */
  fitting: ReadingCase[];
  heldOut: ReadingCase[];
  /** Corrections on the fitting side that are left out, for want of others who agree. */
  unsupported: ReadingCase[];
}

/** On each side. A clear win takes five cases, so nobody but an admin can supply one alone. */
const MOST_PER_PRINCIPAL = 3;
const LEAST_AGREEING = 3;

/**
 * The rated runs that say where a request belongs. A trial cannot see harm to requests that nobody has rated, so only
 * an admin's word makes an example by itself. Anyone else's needs others to say the same of like requests.
 */
export async function readingCases(db: Queryable, workflows: readonly Workflow[]): Promise<ReadingCases> {
  const cases = await newestCases(db, workflows);
  const offered = cases.filter(({ isHeldOut }) => !isHeldOut);
  const isSupported = (one: ReadingCase): boolean => {
    const agreeing = offered.filter(
      (other) => labelKey(other) === labelKey(one) && dice(other.words, one.words) >= LEAST_LIKENESS,
    );
    return one.byAdmin || new Set(agreeing.map(({ principalId }) => principalId)).size >= LEAST_AGREEING;
  };
  return {
    fitting: onePerRequest(offered.filter(isSupported)),
    heldOut: onePerRequest(cases.filter(({ isHeldOut }) => isHeldOut)),
    unsupported: offered.filter((each) => each.isCorrection && !isSupported(each)),
  };
}

/** Corrections are rare, so each kind of case has its own room, and none crowds out an admin's. */
async function newestCases(db: Queryable, workflows: readonly Workflow[]): Promise<ReadingCase[]> {
  const cases: ReadingCase[] = [];
  const counts = new Map<string, number>();
  const admits = (most: number, ...kind: unknown[]): boolean => {
    const count = (counts.get(JSON.stringify(kind)) ?? 0) + 1;
    counts.set(JSON.stringify(kind), count);
    return count <= most;
  };
  for await (const rated of ratedRuns(db)) {
    const example = exampleOf(rated);
    if (!example || (example.workflow && !workflows.some(({ name }) => name === example.workflow))) continue;
    const { task, result, byAdmin } = rated;
    const words = wordsOf(task.request);
    const place = placeOf(words);
    if (!byAdmin && !admits(MOST_PER_PRINCIPAL, "principal", example.principalId, place.isHeldOut)) continue;
    if (!admits(MOST_CASES / 4, "kind", byAdmin, example.isCorrection)) continue;
    cases.push({ ...example, ...place, runId: result.runId, task, byAdmin, words });
  }
  return cases;
}

/** An admin's word counts, and else the newest. */
function onePerRequest(cases: ReadingCase[]): ReadingCase[] {
  return cases.filter((one) => {
    const same = cases.filter(({ key }) => key === one.key);
    return one === (same.find(({ byAdmin }) => byAdmin) ?? same[0]);
  });
}
