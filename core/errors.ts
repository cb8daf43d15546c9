import type { z } from "zod";
import { redact } from "./redact.js";

/** Codes are part of the public contract: add one freely, never rename one. */
export type ErrorCode =
  // The caller's mistakes
  /** An argument, option or body is wrong or unknown. Mend what the message names. */
  | "invalid_input"
  /**
   * The config or an environment variable is wrong. Mend what the message names; `fourfold doctor` checks the set-up.
   */
  | "invalid_config"
  /** A tool, workflow, source or trigger is ill-formed. Mend the field that the message names. */
  | "invalid_definition"
  /** There is no such thing, or it is another principal's. Check the id, and who is asking. */
  | "not_found"
  /** The key, token or signature is missing or wrong. Send a valid one. */
  | "unauthenticated"
  /** The principal lacks a role, or may not decide its own review. Grant the role, or ask someone who has it. */
  | "forbidden"
  /** The key was used with other input, or a webhook was delivered before. Use a new key for a new request. */
  | "idempotency_conflict"
  /** The review or confirmation has had its answer. Read the run to see how it went. */
  | "already_decided"
  /** The run has no write that can be undone, or has one that cannot be. See `previewUndo`, and `partial`. */
  | "cannot_undo"
  /** Something is over a limit. Split it, or pass a reference to it. */
  | "too_large"
  /** A file is damaged, locked, of an unknown format or without text. Convert it, or install what the message names. */
  | "unreadable_file"
  /** This Fourfold has closed, or its server is shutting down. Send the request to another. */
  | "closed"
  // Storage
  /** The database does not answer, or refuses the login. Check its location, and try again. */
  | "database_unreachable"
  /** Another process holds the embedded database. Stop it, or share the folder through `fourfold serve`. */
  | "database_locked"
  /** The database is too old or too new, or lacks a right or an extension. The message says what it needs. */
  | "database_unsupported"
  /** The embedder gave vectors that cannot be used. Check the model's name and its dimensions. */
  | "embeddings_mismatch"
  /** Another process has taken the run over. Follow it with `events`, and do not send it again. */
  | "lease_lost"
  /** The content was erased, and cannot be had again. */
  | "erased"
  /** A run that is to be erased or undone has not ended. Wait for it, or cancel it. */
  | "not_ended"
  /** The run's log does not verify, so it gets no receipt. Run `fourfold audit verify` to see where. */
  | "audit_failed"
  // Models
  /** The planner, the reasoner and some options need a model. Set `model` or FOURFOLD_MODEL. */
  | "model_required"
  /** The provider or the model's name is unknown, or the base URL is wrong. Check all three. */
  | "model_unknown"
  /** The provider's key is missing or wrong. Set the variable that the message names. */
  | "model_auth"
  /** The provider turned the request down for another reason, which the message gives. */
  | "model_rejected"
  /** A rate limit outlasted the retries, or the quota is spent. Try later, or set `fallbackModels`. */
  | "model_rate_limited"
  /** The provider is down, overloaded or silent, or broke off. Try later, or set `fallbackModels`. */
  | "model_unavailable"
  /** The model declined to answer. Word the request differently. */
  | "model_refusal"
  /** The reply reached the model's output limit. Ask for less at once. */
  | "model_truncated"
  /** The prompt is too long for the model. Send less `context`, or use a model with more room. */
  | "model_context_overflow"
  /** No reply fitted the schema, even after a repair. Try again, or use a stronger model. */
  | "model_invalid_output"
  // Runs
  /**
   * The run spent its `budget`, and its writes were undone; or a chain spent `triggerBudget`. Raise it, or ask for
   * less.
   */
  | "budget_exceeded"
  /** Someone cancelled it, or its `signal` aborted. The answer names any write that may remain. */
  | "cancelled"
  /** Workers gave the run up. Mend the cause, and then `redrive` or `cancel` it. */
  | "dead_letter"
  /** A newer config is in use, and this process must leave the run to it. Try again, or restart this process. */
  | "config_outdated"
  /** A source or a reranker threw, or gave something that cannot be used. The message names it. */
  | "source_failed"
  /** A replay asked for something that the log does not hold. Replay with the release and config that made the run. */
  | "replay_diverged"
  /** The server has too many requests or streams under way. Wait as `Retry-After` says, or raise `server.limits`. */
  | "overloaded"
  /** A fault that Fourfold did not expect. Its cause is in the process's warnings or the server's log. */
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
