import type { Scheduler } from "./scheduler.js";

/** The promises that a schedule can break. */
export type Invariant = "once" | "authority" | "consent" | "value" | "order" | "truth" | "version" | "progress" | "log";

export interface Violation {
  invariant: Invariant;
  message: string;
}

/** What happened in one schedule. It holds no ids, so two plays of a schedule give the same lines. */
export interface History {
  lines: string[];
  counts: Map<string, number>;
  violations: Violation[];
  /** `kind` is counted in the report. */
  note(kind: string, detail?: string): void;
  expect(holds: unknown, invariant: Invariant, message: string): void;
}

export function createHistory(scheduler: Scheduler): History {
  const write = (text: string): void => void history.lines.push(`${String(scheduler.elapsed).padStart(6)} ms  ${text}`);
  const history: History = {
    lines: [],
    counts: new Map(),
    violations: [],
    note(kind, detail) {
      history.counts.set(kind, (history.counts.get(kind) ?? 0) + 1);
      write(detail ? `${kind} (${detail})` : kind);
    },
    expect(holds, invariant, message) {
      if (holds) return;
      history.violations.push({ invariant, message });
      write(`BROKEN, ${invariant}: ${message}`);
    },
  };
  return history;
}
