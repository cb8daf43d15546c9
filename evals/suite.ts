import type { Model } from "../models/model.js";
import type { Fourfold } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";

export const SIDES = ["fourfold", "loop"] as const;
export type Side = (typeof SIDES)[number];

/** What the suite `conversations` may be told. `questions` takes all but `tasks` and `side`. */
export interface ConversationOptions {
  /** The ids of the tasks to run. Default: all. */
  tasks?: string[];
  /** How many of them to pass over, and how many to run then. */
  offset?: number;
  limit?: number;
  /** Runs only this one. */
  side?: Side;
  /** How many conversations at once. Default: all. */
  concurrency?: number;
  /** A folder for the transcripts, which are written turn by turn. */
  out?: string;
}

export interface SuiteContext extends ConversationOptions {
  /** A folder of data sets: the user's `--data`, or the small ones that ship in `evals/data`. */
  data: string;
  /** The folder that anything fitted must be fitted on, when the user names one. */
  fit?: string;
  /** The user's model, for a suite that measures one. */
  model?: Model;
  /** Plays the customer. Default: `model`. */
  customerModel?: Model;
  /** Grades answers. Default: `model`. */
  graderModel?: Model;
  signal?: AbortSignal;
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
