import { type ErrorCode, FourfoldError } from "../../core/errors.js";
import { cleanText, isRecord } from "../../core/json.js";
import { redact } from "../../core/redact.js";
import type { Endpoint } from "./endpoint.js";

/** What went wrong, whichever SDK or server said it, and whether in a status or in the body of a 200. */
export interface Failure {
  status?: number;
  /** The server's type, code and parameter, and then its message. */
  signature: string;
  message: string;
  retryAfterMs?: number;
}

type Subject = Pick<Endpoint, "id" | "baseUrl" | "apiKey" | "keyVariable">;

interface Kind {
  code: ErrorCode;
  statuses?: number[];
  says?: RegExp;
  retryable?: boolean;
  what: string;
  advice(subject: Subject): string;
}

/** The first that fits names the failure. */
const KINDS: Kind[] = [
  {
    code: "model_rate_limited",
    statuses: [402],
    says: /insufficient_quota|billing_error|credit balance/i,
    what: "is out of quota",
    advice: () => "Check the account's plan and billing.",
  },
  {
    code: "model_auth",
    statuses: [401, 403],
    says: /authentication_error|permission_error|invalid_api_key|api key not valid/i,
    what: "did not accept the key",
    advice: ({ keyVariable }) => `Set ${keyVariable} to a key that may use this model.`,
  },
  {
    code: "model_rate_limited",
    statuses: [429],
    says: /rate_limit/,
    retryable: true,
    what: "is rate limited",
    advice: () => "Try again later, or run fewer requests at once.",
  },
  {
    code: "model_context_overflow",
    statuses: [413],
    says: /context[ _](length|window|size|limit)|(prompt|input) is too long|request_too_large/i,
    what: "cannot take a prompt this long",
    advice: () => "Send less, or use a model with a larger context.",
  },
  {
    code: "model_refusal",
    says: /content_filter|content_policy|bio_policy|invalid_prompt/,
    what: "refused the prompt",
    advice: () => "Reword the request.",
  },
  {
    code: "model_invalid_output",
    says: /tool_use_failed|json_validate_failed/,
    retryable: true,
    what: "gave output that its server threw out",
    advice: () => "Try again, or use a more capable model.",
  },
  {
    code: "model_unknown",
    statuses: [404, 405],
    says: /model_not_found|not_found_error/,
    what: "was not found",
    advice: ({ baseUrl }) => `Check the model's name${baseUrl ? `, and the base URL ${baseUrl}` : ""}.`,
  },
  {
    code: "model_rejected",
    statuses: [400, 415, 422, 501],
    // The Responses API reports a bad image or region in the body of a 200.
    says: /invalid_request_error|data_residency|\bimage_|_image(?:_|\b)/,
    what: "rejected the request",
    advice: () => "Check the model's settings, or use another model.",
  },
];

const UNAVAILABLE: Kind = {
  code: "model_unavailable",
  retryable: true,
  what: "is unavailable",
  advice: ({ baseUrl }) => (baseUrl ? `Check that the server at ${baseUrl} is up.` : "Try again later."),
};

export function failureOf(thrown: unknown): Failure {
  // SDKs nest the server's body under `error`, and fetch nests the reason that a connection failed under `cause`.
  const layers: Record<string, unknown>[] = [];
  for (let layer = thrown; isRecord(layer) && layers.length < 6; layer = layer.error ?? layer.cause) layers.push(layer);
  const all = (...names: string[]): unknown[] => layers.flatMap((layer) => names.map((name) => layer[name]));
  const message = all("message", "error", "detail").findLast(isText) ?? (isText(thrown) ? thrown : "no reason given");
  return {
    status: all("status", "status_code", "code").find(isErrorStatus),
    signature: [...all("type", "code", "param").filter(isText), message].join(" "),
    message,
    retryAfterMs: retryAfterMs(layers[0]?.headers),
  };
}

/** The SDK's own error is left behind, not kept as a cause: servers echo keys, and SDKs keep requests. */
export function nameFailure({ status, signature, message }: Failure, subject: Subject): FourfoldError {
  const kind =
    KINDS.find(({ statuses, says }) => statuses?.includes(status ?? 0) || says?.test(signature)) ?? UNAVAILABLE;
  const said = redact(message, [subject.apiKey]).replace(/\s+/g, " ").trim().slice(0, 300);
  const detail = cleanText(status && !said.startsWith(String(status)) ? `${status} ${said}` : said);
  return new FourfoldError(kind.code, `${subject.id} ${kind.what} (${detail}). ${kind.advice(subject)}`, {
    retryable: kind.retryable,
  });
}

function retryAfterMs(headers: unknown): number | undefined {
  if (!(headers instanceof Headers)) return undefined;
  const after = headers.get("retry-after") ?? "";
  return [
    Number.parseFloat(headers.get("retry-after-ms") ?? ""),
    Number(after || Number.NaN) * 1000,
    Date.parse(after) - Date.now(),
  ].find((ms) => ms >= 0);
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

function isErrorStatus(value: unknown): value is number {
  return typeof value === "number" && value >= 400 && value < 600;
}
