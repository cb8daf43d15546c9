import type { z } from "zod";
import { redact } from "./redact.js";

/** Codes are part of the public contract: add one freely, never rename one. */
export type ErrorCode =
  // The caller's mistakes
  | "invalid_input"
  | "invalid_config"
  | "invalid_definition"
  | "not_found"
  | "unauthenticated"
  | "forbidden"
  | "idempotency_conflict"
  | "already_decided"
  | "too_large"
  | "unreadable_file"
  | "closed"
  // Storage
  | "database_unreachable"
  | "database_locked"
  | "database_unsupported"
  | "embeddings_mismatch"
  | "lease_lost"
  | "erased"
  | "not_ended"
  | "audit_failed"
  // Models
  | `model_${"required" | "unknown" | "auth" | "rejected" | "rate_limited" | "unavailable"}`
  | `model_${"refusal" | "truncated" | "context_overflow" | "invalid_output"}`
  // Runs
  | "budget_exceeded"
  | "cancelled"
  | "dead_letter"
  | "config_outdated"
  | "source_failed"
  | "replay_diverged"
  | "overloaded"
  | "internal";

const BRAND = Symbol.for("fourfold.error");

/** A fault, with a stable code and a message that tells the next move. Secrets never survive into the message. */
export class FourfoldError extends Error {
  override readonly name = "FourfoldError";
  readonly code: ErrorCode;
  readonly retryable: boolean;

  /** A host may hold two copies of this class, as when each route is bundled apart, and both use one Fourfold. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and must match only its own kind.
    const { prototype } = this;
    if (prototype === FourfoldError.prototype) return BRAND in Object(value);
    return Object.prototype.isPrototypeOf.call(prototype, Object(value));
  }

  constructor(code: ErrorCode, message: string, options: { cause?: unknown; retryable?: boolean } = {}) {
    super(redact(message), options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.retryable = options.retryable ?? false;
    Object.defineProperty(this, BRAND, { value: true });
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is FourfoldError {
  return error instanceof FourfoldError && codes.includes(error.code);
}

/** This process can no longer write the run, which is left as it stands, to be recovered. */
export function isStoreFault(error: unknown): boolean {
  return hasCode(error, "lease_lost", "database_unreachable", "closed");
}

/** It is about the whole run, not the work in hand, so no fallback may swallow it. */
export function mustPassThrough(error: unknown): boolean {
  return isStoreFault(error) || hasCode(error, "cancelled", "replay_diverged");
}

/** The message of anything that was thrown, safe to show and to store. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  if (error instanceof Error) return redact(String(error.message || error.name));
  try {
    return redact(typeof error === "string" ? error : (JSON.stringify(error) ?? String(error)));
  } catch {
    return "A value that cannot be shown was thrown.";
  }
}

export function describeError(error: unknown): { code: ErrorCode; message: string } {
  return { code: error instanceof FourfoldError ? error.code : "internal", message: messageOf(error) };
}

/** Zod's issues on one line: `orderId: Invalid input; limit: Too big`. */
export function describeIssues(error: z.ZodError): string {
  return error.issues
    .slice(0, 5)
    .map(({ path, message }) => (path.length > 0 ? `${path.map(String).join(".")}: ${message}` : message))
    .join("; ");
}

/** Validates what a caller passed. `what` names it in the error: "options", "document 3". */
export function validate<T>(schema: z.ZodType<T>, value: unknown, what: string, code: ErrorCode = "invalid_input"): T {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw new FourfoldError(code, `Invalid ${what}: ${describeIssues(parsed.error)}`);
}
