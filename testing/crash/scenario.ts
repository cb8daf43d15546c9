import type { Result, Review } from "fourfold";

export const STEPS = ["reserve", "charge", "ship"] as const;
export type StepName = (typeof STEPS)[number];

/** Which of a workflow's writes are idempotent. `mixed` makes only the middle one not. */
export const KINDS = ["idempotent", "plain", "mixed"] as const;
export type Kind = (typeof KINDS)[number];

/** One run, and the point at which its process is killed. */
export interface Scenario {
  id: string;
  kind: Kind;
  /** The run's last check fails, so that it rolls back. */
  fails: boolean;
  point: string;
}

/** A line of the file that stands for the outside world. */
export interface Effect {
  id: string;
  action: "do" | "undo";
  step: StepName;
  key: string;
}

/** What the last child reports: the runs after `recover()`, and again after a person has decided their reviews. */
export interface Report {
  recovered: Standing[];
  decided: Standing[];
  audit: { ok: boolean; problems: unknown[] };
}

export interface Standing {
  id: string;
  status: string;
  result?: Result;
  review?: Review;
  /** What had really happened by then. */
  effects: Effect[];
}

/** `before` has the intent committed and no effect yet, `inside` has the effect made, and `after` has returned. */
const IN_A_CALL = ["before", "inside", "after"];

export function scenarios(kinds: readonly Kind[]): Scenario[] {
  const forward = STEPS.flatMap((step) => ["checking", ...IN_A_CALL, "verifying"].map((at) => `do ${step} ${at}`));
  const backward = ["gate", ...STEPS.flatMap((step) => IN_A_CALL.map((at) => `undo ${step} ${at}`))];
  return kinds.flatMap((kind) =>
    [
      ...forward.map((point) => ({ point, fails: false })),
      ...[...forward, ...backward].map((point) => ({ point, fails: true })),
    ].map(({ point, fails }) => ({ id: `${kind}, ${fails ? "failing" : "passing"}, ${point}`, kind, fails, point })),
  );
}

export function isIdempotent(kind: Kind, step: StepName): boolean {
  return kind === "idempotent" || (kind === "mixed" && step !== "charge");
}
