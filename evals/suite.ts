import type { Fourfold } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";

export interface SuiteContext {
  /** A folder of data sets: the user's `--data`, or the small ones that ship in `evals/data`. */
  data: string;
  /** The folder that anything fitted must be fitted on, when the user names one. */
  fit?: string;
  /** Opens the real product on a new, empty database, with no model unless one is given. The caller closes it. */
  open(options?: Omit<FourfoldOptions, "database">): Promise<Fourfold>;
  progress(label: string, done: number, total: number): void;
}

export interface SuiteReport {
  cases: number;
  metrics: Record<string, number>;
  /** Plain methods, computed in the same run on the same cases. */
  baselines: Record<string, number>;
  /** Whatever explains the figures: a confusion matrix, the exceptions. */
  details?: Record<string, unknown>;
}

export type Suite = (context: SuiteContext) => Promise<SuiteReport>;
