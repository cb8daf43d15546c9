import { z } from "zod";

const LONGEST_SWEEP_MS = 1000;
const LONGEST_HANDOVER_INTERVAL_MS = 15_000;

export const concurrencySchema = z.int().min(1).max(1000);

export const workerOptionsSchema = z.strictObject({
  concurrency: concurrencySchema.default(8),
  attempts: z.int().min(1).max(100).default(5),
  backoffMs: z.number().min(0).max(3_600_000).default(1000),
  handoverMs: z.number().min(100).max(86_400_000).default(600_000),
});

export interface WorkerOptions {
  /** How many runs one worker drives at once. Default: 8. */
  concurrency?: number;
  /** How often a run is tried before it becomes a dead letter. Default: 5. */
  attempts?: number;
  /** The wait before the second attempt. Each later one is four times as long. Default: 1 second. */
  backoffMs?: number;
  /** How long a run waits for a worker whose config knows it, before it becomes a dead letter. Default: 10 minutes. */
  handoverMs?: number;
}

/** How often a worker looks for runs that have lost their driver, and for retries that have come due. */
export function sweepInterval(leaseMs: number): number {
  return Math.min(leaseMs / 3, LONGEST_SWEEP_MS);
}

/** How often a process says that its config is live, and a worker looks again at the runs that it has left to others. */
export function handoverInterval(handoverMs: number): number {
  return Math.min(handoverMs / 3, LONGEST_HANDOVER_INTERVAL_MS);
}
