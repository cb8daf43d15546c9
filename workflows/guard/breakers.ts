/** After this many failed calls of one tool in a row, further calls get `circuit_open`. @limit Workflows */
const FAILURES_TO_OPEN = 5;
/** The time between trial calls of a tool that keeps failing. @limit Workflows */
const OPEN_MS = 10_000;

/**
 * One circuit breaker for each tool, so that a service that is down is left alone and runs fail fast. Each process
 * counts for itself, and an undo always goes through.
 */
export interface Breakers {
  /** Whether a call may start. An open circuit lets one trial call through each time its pause has passed. */
  admits(tool: string): boolean;
  record(tool: string, healthy: boolean): void;
}

export function createBreakers(now: () => number = Date.now): Breakers {
  const failing = new Map<string, { failures: number; since: number }>();
  return {
    admits(tool) {
      const circuit = failing.get(tool);
      if (!circuit || circuit.failures < FAILURES_TO_OPEN) return true;
      if (now() - circuit.since < OPEN_MS) return false;
      circuit.since = now();
      return true;
    },
    record(tool, healthy) {
      if (healthy) failing.delete(tool);
      else failing.set(tool, { failures: (failing.get(tool)?.failures ?? 0) + 1, since: now() });
    },
  };
}
