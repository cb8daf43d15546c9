import type { Principal } from "../core/principal.js";
import type { Run } from "../core/run.js";

/** What every function of a tool or a workflow is told about its run. */
export interface RunContext {
  runId: string;
  /** Who asked. A reviewer's approval does not lend the reviewer's roles to the run. */
  principal: Principal;
  /** Aborts when the function's time is up, or the run is cancelled or out of budget. */
  signal: AbortSignal;
}

export function runContext(run: Run, signal: AbortSignal): RunContext {
  return { runId: run.id, principal: { id: run.principal.id, roles: [...run.principal.roles] }, signal };
}
