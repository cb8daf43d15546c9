// What the steps that have yet to be taken will do, as far as that does not depend on their outputs.
import type { Run } from "../../core/run.js";
import type { StepError } from "../../core/step.js";
import { flowOf } from "../../workflows/flow.js";
import type { Call, Progress } from "../../workflows/guard/call.js";
import { isCall } from "../../workflows/step-kinds.js";
import { beginStep } from "./begin-step.js";
import { branchesOf, nestedIn, type Placed, placed } from "./enter.js";
import { functionsOf, type Invocation } from "./invocation.js";

/** An invocation's steps from this index on. */
export interface Rest {
  invocation: Invocation;
  from: number;
}

/** A call that will be reached, a list with its count of `items`, or a step that will break a limit. */
export interface Foreseen extends Placed {
  /** The steps before it that have no output yet. */
  untaken: string[];
  error?: StepError;
  items?: number;
}

/** It calls a user's code, so it belongs inside `run.observe`. */
export async function* lookAhead(
  run: Run,
  { invocation, from }: Rest,
  first: number,
  progress: Progress,
): AsyncGenerator<Foreseen> {
  const steps = flowOf(invocation.workflow);
  for (const [index, step] of steps.entries()) {
    const untaken = steps.slice(invocation.taken.length, index).map(({ name }) => name);
    if (index >= from) yield* lookInto(run, { ...placed(invocation, step, index, first), untaken }, progress);
  }
}

async function* lookInto(run: Run, at: Foreseen, progress: Progress): AsyncGenerator<Foreseen> {
  const { step, site, invocation, untaken } = at;
  if (isCall(step)) return yield at;
  const functions = functionsOf(invocation);
  const { scope, isBlind } = blindfolded(functions.scope, untaken);
  const begun = await beginStep(run, step, site.name, { ...functions, scope });
  if (isBlind() || begun.skipped) return;
  // A function may fail now only because the steps before it have yet to change the world.
  if (begun.error) return yield* begun.isOverLimit ? [{ ...at, error: begun.error }] : [];
  if ("workflow" in step && begun.nested) {
    return yield* lookAhead(run, { invocation: nestedIn(at, step, begun), from: 0 }, 0, progress);
  }
  if (begun.items) yield { ...at, items: begun.items.length };
  for (const branch of branchesOf(at, begun, progress)) yield* lookInto(run, { ...branch, untaken }, progress);
}

/** A scope that notes whether the output of an untaken step was asked for. */
export function blindfolded(
  sighted: Call["scope"],
  untaken: readonly string[],
): { scope: NonNullable<Call["scope"]>; isBlind(): boolean } {
  let isBlind = false;
  const get = (): void => {
    isBlind = true;
  };
  return {
    isBlind: () => isBlind,
    scope() {
      const scope = sighted?.() ?? { input: undefined, results: {} };
      for (const name of untaken) Object.defineProperty(scope.results, name, { get, enumerable: true });
      return scope;
    },
  };
}
