import { type Deadline, withDeadline } from "../../core/deadline.js";
import { FourfoldError } from "../../core/errors.js";
import type { Endpoint } from "./endpoint.js";

/** Runs `work` until the caller aborts or the provider falls silent. The SDKs' own timeouts end at the headers. */
export function untilSilent<T>(
  { id, timeoutMs }: Pick<Endpoint, "id" | "timeoutMs">,
  signal: AbortSignal | undefined,
  work: (deadline: Deadline) => Promise<T>,
): Promise<T> {
  const message = `${id} sent nothing for ${timeoutMs / 1000} s. Try again, or raise the model's timeoutMs.`;
  const overdue = (): Error => new FourfoldError("model_unavailable", message, { retryable: true });
  return withDeadline({ ms: timeoutMs, signal, overdue }, (deadline) => work(deadline).finally(deadline.release));
}
