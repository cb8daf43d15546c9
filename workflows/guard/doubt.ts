// A tool that throws says that nothing was changed. But most tools only pass on what a client library threw, and some
// of those errors come after the service has done the work.
import { STATUS_CODES } from "node:http";

/** Node's and undici's codes for a connection that broke or fell silent, and the name of an aborted request. */
const UNANSWERED = /^(?:ECONNRESET|ECONNABORTED|EPIPE|ERR_CANCELED|UND_ERR_SOCKET|Abort\w*)$|time_?d?_?out|deadline/i;
const NEVER_ARRIVED = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$/;
/** What code throws when a reply is not what it expected. */
const MISREAD = new Set(["SyntaxError", "TypeError", "ReferenceError", "ZodError", "$ZodError"]);
/** gRPC's UNKNOWN, DEADLINE_EXCEEDED, INTERNAL and UNAVAILABLE. */
const GRPC_UNSETTLED: unknown[] = [2, 4, 13, 14];
const MAX_CAUSES = 8;

/** Whether the write may have been made although this was thrown. `unsettled` is what the guard itself saw it do. */
export function leavesDoubt(thrown: unknown, unsettled: boolean): boolean {
  const chain = causesOf(thrown);
  const neverArrived = chain.some(({ code }) => NEVER_ARRIVED.test(String(code)));
  if (!neverArrived && chain.some(wentUnanswered)) return true;
  if (isRefusal(thrown)) return false;
  if (unsettled) return true;
  return (
    !neverArrived && chain.some((error) => MISREAD.has(String(error.name)) || reportsNoOutcome(String(error.message)))
  );
}

/** An error marked `retryable: false` is an answer from a working service, such as "no such order". */
export function isRefusal(thrown: unknown): boolean {
  return thrown instanceof Error && "retryable" in thrown && thrown.retryable === false;
}

/** The error for a tool in another process, whose failure reaches us as text alone. */
export function foreignError(text: string): Error {
  return reportsNoOutcome(text) ? new Error(text) : Object.assign(new Error(text), { retryable: false });
}

/** Whether an HTTP status leaves open what the service did. */
export function isUnsettled(status: unknown): boolean {
  return Number(status) === 408 || (Number(status) >= 500 && Number(status) < 600);
}

function wentUnanswered(error: Record<string, unknown>): boolean {
  const { name, code, status, statusCode, response, $metadata } = error;
  const statuses = [
    status,
    statusCode,
    Object(response).status,
    Object(response).statusCode,
    Object($metadata).httpStatusCode,
  ];
  return (
    statuses.some(isUnsettled) ||
    [name, code, error.constructor?.name].some((label) => typeof label === "string" && UNANSWERED.test(label)) ||
    ("details" in error && GRPC_UNSETTLED.includes(code))
  );
}

/** Some libraries, and every tool in another process, say it only in words. */
function reportsNoOutcome(text: string): boolean {
  const statuses = [...text.matchAll(/(HTTP|status|code|error)?\W{0,3}\b(5\d\d)\b/gi)];
  return (
    statuses.some(([, label, status = ""]) => label || text.includes(STATUS_CODES[status] ?? "\0")) ||
    /\btimed? ?out\b|\bconnection (?:was )?(?:terminated|closed|lost|reset)\b|\bsocket hang up\b/i.test(text)
  );
}

function causesOf(thrown: unknown): Record<string, unknown>[] {
  const chain: Record<string, unknown>[] = [];
  for (const next = [thrown]; next.length > 0 && chain.length < MAX_CAUSES; ) {
    const error = next.shift();
    if (typeof error === "string") chain.push({ message: error });
    if (typeof error !== "object" || error === null) continue;
    chain.push(Object(error));
    next.push(Object(error).cause, ...(error instanceof AggregateError ? error.errors : []));
  }
  return chain;
}
