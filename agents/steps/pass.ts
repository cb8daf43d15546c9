import type { ReviewRequest } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import type { Call, Progress } from "../../workflows/guard/call.js";
import type { Guard } from "../../workflows/guard/guard.js";
import { observeOnce } from "../../workflows/observe-once.js";
import { outcomeReviewKey } from "../../workflows/reviews.js";
import type { Placed } from "./enter.js";
import type { Rest } from "./look-ahead.js";
import { keyAt, positionOf, positionsDownTo, type Site } from "./site.js";

export interface PassOptions {
  /** How many steps the run took before this workflow. */
  first?: number;
  /** Adds the pattern's own conditions to each call. */
  adapt?(call: Call): Call;
}

/** One walk over a workflow, from its first step to wherever each branch must wait. What was done before is read back. */
export interface Pass extends Required<PassOptions> {
  run: Run;
  guard: Guard;
  /** Its steps grow as calls end, so that a review can say what is in effect. */
  progress: Progress & { steps: Step[] };
  /** The steps of earlier passes, by position. */
  known: ReadonlyMap<string, Step>;
  /** Their positions, and those of the steps around them. */
  reached: ReadonlySet<string>;
  /** How many items each list that it has come to has, by the place of its step. */
  lists: Record<string, number>;
  /** A step has failed, or its outcome is in doubt. Calls under way are awaited, and nothing more is begun. */
  isHalted: boolean;
}

/** What came of a step. */
export interface Taken {
  /** Its calls and waits. */
  steps: Step[];
  /** Set once later steps may follow it. */
  result?: Step;
  /** What it waits for. */
  holds?: Hold[];
  /** The steps that follow those that wait. */
  rests?: Rest[];
}

export const NOT_REACHED: Taken = { steps: [] };

/** A step that waits: for a review, for the requester's yes to this call, or else for time or a message. */
export interface Hold {
  step: Step;
  review?: ReviewRequest;
  unconfirmed?: Placed & { call: Call };
}

export function beginPass(run: Run, guard: Guard, progress: Progress, options: PassOptions): Pass {
  const { first = 0, adapt = (call: Call): Call => call } = options;
  const steps = progress.steps.slice(first);
  const known = new Map(steps.map((step) => [positionOf(step.key), step]));
  const isAnswered = ({ status, key }: Step): boolean =>
    status === "unknown" && outcomeReviewKey(key) in progress.verdicts;
  return {
    ...{ run, guard, first, adapt, known, lists: {} },
    progress: { ...progress, steps: [...progress.steps] },
    reached: new Set([...known.keys()].flatMap(positionsDownTo)),
    isHalted: steps.some((step) => step.error && !isAnswered(step)),
  };
}

export function keyOf({ known, progress }: Pass, { position }: Site): string {
  return known.get(position)?.key ?? keyAt(position, progress.consents?.length ?? 0);
}

/**
 * What a step has worked out stands while any step that follows from it does, and is worked out afresh after a yes
 * otherwise. Undefined if the pass has halted before it came to this.
 */
export async function decide<T>(pass: Pass, site: Site, what: string, work: () => Promise<T>): Promise<T | undefined> {
  const { run, progress, reached } = pass;
  const yeses = progress.consents?.length ?? 0;
  const keyFor = (count: number): string => `${what}:${keyAt(site.position, count)}`;
  const counts = Array.from({ length: reached.has(site.position) ? yeses + 1 : 1 }, (_, back) => yeses - back);
  const count = counts.find((each) => run.find("observed", keyFor(each))) ?? yeses;
  return observeOnce(run, keyFor(count), () => (pass.isHalted ? undefined : work()));
}

/** Whether a step that is more than a call was begun in an earlier pass, or before a crash. */
export function hasBegun({ run, progress, reached }: Pass, { position }: Site): boolean {
  return (
    reached.has(position) ||
    run.find("observed", `begun:${keyAt(position, progress.consents?.length ?? 0)}`) !== undefined
  );
}
