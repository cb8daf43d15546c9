import type { Deadline } from "../core/deadline.js";
import type { Principal } from "../core/principal.js";
import type { Run, StateReader } from "../core/run.js";

/** What every function of a tool or a workflow is told about its run. */
export interface RunContext {
  /** The run that the function is called for. */
  runId: string;
  /** Who asked. A reviewer's approval does not lend the reviewer's roles to the run. */
  principal: Principal;
  /** Aborts when the function's time is up, or the run is cancelled or out of budget. */
  signal: AbortSignal;
  /** One scope of the state that runs share. Only a tool whose effect is "write" can change it. */
  state(scope: string): StateReader;
}

/** Add to it with `Object.assign`: a spread would read the deadline's signal, and so make it. */
export function runContext(run: Run, deadline: Pick<Deadline, "signal">): RunContext {
  let replaced: AbortSignal | undefined;
  const principal = { id: run.principal.id, roles: [...run.principal.roles] };
  return {
    runId: run.id,
    principal,
    get signal() {
      return replaced ?? deadline.signal;
    },
    set signal(signal) {
      replaced = signal;
    },
    state: (scope) => run.shared().state(scope),
  };
}
