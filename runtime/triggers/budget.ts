import { z } from "zod";
import { FourfoldError } from "../../core/errors.js";
import type { Task } from "../../core/task.js";
import type { Queryable } from "../../store/database.js";

/** For each root event: a webhook, a schedule's turn, or a message or change of state that no triggered run made. */
export interface TriggerBudget {
  /** How many runs may follow from those that the event itself starts. Default: 10,000. */
  runs?: number;
  /** How many of them may be started by a trigger that also led to them, as in a loop. Default: 100. */
  repeats?: number;
}

export const triggerBudgetSchema = z.strictObject({
  runs: z.int32().nonnegative().default(10_000),
  repeats: z.int32().nonnegative().default(100),
} satisfies Record<keyof TriggerBudget, z.ZodType>);

/**
 * Counts a triggered run against its root event. Call it in the transaction that queues the run: the count then holds
 * across processes and crashes, and a refusal takes the message or the change back with it.
 */
export async function spendBudget(tx: Queryable, budget: TriggerBudget | undefined, { trigger }: Task): Promise<void> {
  if (!trigger?.after?.length) return;
  const limits = triggerBudgetSchema.parse(budget ?? {});
  const repeats = trigger.after.includes(trigger.name);
  const [spent = limits] = await tx.query<typeof limits>(
    `insert into fourfold.trigger_budgets as b (root, runs, repeats, spent_at) values ($1, 1, $2, now())
     on conflict (root) do update set runs = b.runs + 1, repeats = b.repeats + $2, spent_at = now()
     returning runs, repeats`,
    [trigger.root, Number(repeats)],
  );
  const exceeded = (limit: string, advice: string): FourfoldError =>
    new FourfoldError(
      "budget_exceeded",
      `Trigger "${trigger.name}" was not set off: ${limit} from one event. ${advice}`,
    );
  if (repeats && spent.repeats > limits.repeats) {
    throw exceeded(
      `${limits.repeats} runs have already looped`,
      "Give it a condition that ends the loop, or raise triggerBudget.repeats.",
    );
  }
  if (spent.runs > limits.runs) {
    throw exceeded(`${limits.runs} runs have already followed`, "Start fewer, or raise triggerBudget.runs.");
  }
}
