import { FourfoldError } from "../core/errors.js";
import type { ModelCalled } from "../core/events.js";
import type { Usage } from "../core/result.js";
import type { Run } from "../core/run.js";
import type { Budget } from "../core/task.js";
import { estimateInputTokens } from "./estimate-tokens.js";
import { DEFAULT_MAX_TOKENS, type ModelRequest } from "./model.js";

/** A call's share of the budget, held until its event is in the log. */
export interface Reservation {
  /** Set when the budget leaves less room for the reply than the request would take. */
  maxTokens?: number;
  release(): void;
}

/** Sums a run's calls. `ms` is the time spent in them, which for parallel calls is more than the time that passed. */
export function usageOf(events: readonly ModelCalled[]): Usage {
  const sum = (field: keyof ModelCalled["usage"]): number =>
    events.reduce((total, { usage }) => total + usage[field], 0);
  return {
    calls: events.length,
    inputTokens: sum("inputTokens"),
    cachedTokens: sum("cachedTokens"),
    outputTokens: sum("outputTokens"),
    ms: sum("ms"),
  };
}

/**
 * Gives the function that admits a call or throws `budget_exceeded`. What was spent is read from the log, so it
 * survives a resume; calls in flight are counted here, so parallel ones cannot all take the last place.
 */
export function budgetKeeper(run: Run, budget: Budget): (request: ModelRequest) => Reservation {
  const inFlight = { calls: 0, tokens: 0 };
  return (request: ModelRequest): Reservation => {
    const spent = usageOf(run.events("model.called"));
    if (spent.calls + inFlight.calls >= (budget.calls ?? Infinity)) throw budgetExceeded(budget, "calls");
    const input = estimateInputTokens(request);
    const room = (budget.tokens ?? Infinity) - spent.inputTokens - spent.outputTokens - inFlight.tokens - input;
    if (room <= 0) throw budgetExceeded(budget, "tokens");
    inFlight.calls += 1;
    inFlight.tokens += input;
    return {
      maxTokens: room < (request.maxTokens ?? DEFAULT_MAX_TOKENS) ? room : undefined,
      release(): void {
        inFlight.calls -= 1;
        inFlight.tokens -= input;
      },
    };
  };
}

export function budgetExceeded(budget: Budget, limit: "calls" | "tokens"): FourfoldError {
  return new FourfoldError(
    "budget_exceeded",
    `The run needs more model ${limit} than its budget of ${budget[limit]}. Raise budget.${limit}, or ask for less.`,
  );
}
