import { FourfoldError } from "../../core/errors.js";
import { abortable } from "../abortable.js";
import type { Endpoint } from "./endpoint.js";

export interface Deadline {
  signal: AbortSignal;
  /** Starts the wait afresh: a long reply that keeps coming is not a hung one. */
  extend(): void;
}

/** Runs `work` until the caller aborts or the provider falls silent. The SDKs' own timeouts end at the headers. */
export async function withDeadline<T>(
  { id, timeoutMs }: Pick<Endpoint, "id" | "timeoutMs">,
  caller: AbortSignal | undefined,
  work: (deadline: Deadline) => Promise<T>,
): Promise<T> {
  const own = new AbortController();
  const signal = caller ? AbortSignal.any([caller, own.signal]) : own.signal;
  const timer = setTimeout(() => {
    const message = `${id} sent nothing for ${timeoutMs / 1000} s. Try again, or raise the model's timeoutMs.`;
    own.abort(new FourfoldError("model_unavailable", message, { retryable: true }));
  }, timeoutMs);
  try {
    return await abortable(signal, () => work({ signal, extend: () => void timer.refresh() }));
  } finally {
    clearTimeout(timer);
    own.abort();
  }
}
