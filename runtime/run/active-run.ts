import type { Preview } from "../../core/preview.js";
import type { Result } from "../../core/result.js";
import type { Verdict } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { GoalCheck, Task } from "../../core/task.js";
import type { Routing } from "../../core/turn.js";
import type { RunModel } from "../../models/model.js";
import type { RunJournal } from "./create-run.js";

/** A run that this process is executing or replaying. */
export interface ActiveRun {
  task: Task;
  run: Run;
  journal: RunJournal;
  model?: RunModel;
  goal?: GoalCheck;
  emitText(delta: string): void;
  preview?: Preview;
  /** Executes the parts of a compound request as far as each will go. */
  runParts(routing: Routing): Promise<Result[]>;
  /**
   * Gives a verdict on one of the principal's confirmations, and the Result of its run once that has gone on. With no
   * verdict it only gives the Result. Undefined if another turn has answered it.
   */
  answerConfirmation(id: string, verdict?: Verdict): Promise<Result | undefined>;
  /** Withdraws the confirmations that are open in the run's conversation. */
  withdrawConfirmations(): Promise<Result[]>;
}
