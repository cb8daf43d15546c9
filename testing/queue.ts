import { vi } from "vitest";
import type { Result } from "../core/result.js";
import { type Fourfold, servicesOf } from "../runtime/fourfold.js";
import { awaitResult } from "../runtime/run/await-result.js";

/** The Result of a queued run, once a worker has driven it. */
export function ended(app: Fourfold, { runId = "" }: { runId?: string }): Promise<Result> {
  return awaitResult(servicesOf(app), runId);
}

export function until<T>(look: () => T | Promise<T>) {
  return vi.waitUntil(look, { timeout: 90_000 });
}
