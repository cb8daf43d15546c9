import { STATUS_CODES } from "node:http";
import { HTTPException } from "hono/http-exception";
import { z } from "zod";
import { type ErrorCode, FourfoldError } from "../../core/errors.js";

export const problemSchema = z.object({
  type: z.literal("about:blank").describe("Always the same."),
  title: z.string().describe("The status, in words."),
  status: z.int().describe("The reply's HTTP status."),
  code: z.string().describe("Stable: the one member to branch on."),
  detail: z.string().describe("What went wrong, and the next move."),
  requestId: z.string().optional().describe("As in the header X-Request-Id, and in the server's log."),
  runId: z.string().optional().describe("The run that the request started before it went wrong."),
});
/** RFC 9457. */
export type Problem = z.infer<typeof problemSchema>;

export type HttpCode =
  /** The path does not take this method. Use one that the header `Allow` names. */
  | "method_not_allowed"
  /** The body is compressed, or of the wrong type. Send plain JSON, or a form for files. */
  | "unsupported_media_type"
  /** Too many requests in a minute. Wait as `Retry-After` says, or raise `server.limits`. */
  | "rate_limited"
  /** The reply took too long; with `runId`, that run goes on, so follow it. With 408, the request came too slowly. */
  | "timeout";

const STATUSES: Record<string, number> = {
  invalid_input: 400,
  unreadable_file: 400,
  model_context_overflow: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  already_decided: 409,
  cancelled: 409,
  cannot_undo: 409,
  dead_letter: 409,
  idempotency_conflict: 409,
  not_ended: 409,
  audit_failed: 409,
  replay_diverged: 409,
  erased: 410,
  too_large: 413,
  unsupported_media_type: 415,
  budget_exceeded: 422,
  model_refusal: 422,
  model_required: 422,
  rate_limited: 429,
  model_auth: 502,
  model_invalid_output: 502,
  model_rejected: 502,
  model_truncated: 502,
  closed: 503,
  config_outdated: 503,
  database_locked: 503,
  database_unreachable: 503,
  lease_lost: 503,
  model_rate_limited: 503,
  model_unavailable: 503,
  overloaded: 503,
  timeout: 504,
} satisfies Partial<Record<ErrorCode | HttpCode, number>>;

/** A refusal whose message was written for the caller, and so is shown whatever its status. */
export class HttpError extends Error {
  override readonly name = "HttpError";
  readonly code: string;
  readonly status: number;
  readonly headers: Record<string, string>;

  constructor(code: string, message: string, options: { status?: number; headers?: Record<string, string> } = {}) {
    super(message);
    this.code = code;
    this.status = options.status ?? STATUSES[code] ?? 500;
    this.headers = options.headers ?? {};
  }
}

/** A fault on our side keeps its message, which may name hosts and paths, from the caller. */
export function problemOf(error: unknown, ids: Pick<Problem, "requestId" | "runId"> = {}): Problem {
  const { status, code, message } = asHttpError(error);
  return { type: "about:blank", title: STATUS_CODES[status] ?? "Error", status, code, detail: message, ...ids };
}

/** Whether the caller is told less than the operator needs to know. */
export function isFault(error: unknown): boolean {
  return !(error instanceof HttpError) && asHttpError(error).status >= 500;
}

function asHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof HTTPException && error.status < 500) {
    const code = Object.keys(STATUSES).find((each) => STATUSES[each] === error.status) ?? "invalid_input";
    return new HttpError(code, error.message || "The request was refused.", { status: error.status });
  }
  const known = error instanceof FourfoldError ? new HttpError(error.code, error.message) : undefined;
  if (known && known.status < 500) return known;
  const advice = known?.status === 503 ? "Try again shortly." : "Give its operator the request id.";
  return new HttpError(known?.code ?? "internal", `The server could not complete the request. ${advice}`);
}
