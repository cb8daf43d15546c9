import { setTimeout as sleep } from "node:timers/promises";
import type { Deadline } from "../../core/deadline.js";
import { FourfoldError } from "../../core/errors.js";
import type { Endpoint } from "./endpoint.js";
import { failureOf, nameFailure } from "./failure.js";
import { untilSilent } from "./until-silent.js";

/** Attempts at a model call. Then the provider's error stands. @limit Models */
const ATTEMPTS = 3;
const FIRST_WAIT_MS = 500;
/** The wait between two attempts at a model call. @limit Models */
const LONGEST_WAIT_MS = 60_000;

/**
 * The one layer that retries; the SDKs' own retries are off. A FourfoldError from `attempt` is final. So is a timeout,
 * since a reply that is merely slow would be paid for three times and never arrive.
 */
export async function withRetries<T>(
  endpoint: Endpoint,
  signal: AbortSignal | undefined,
  attempt: (deadline: Deadline) => Promise<T>,
): Promise<T> {
  for (let made = 1; ; made++) {
    try {
      return await untilSilent(endpoint, signal, attempt);
    } catch (thrown) {
      signal?.throwIfAborted();
      if (thrown instanceof FourfoldError) throw thrown;
      const failure = failureOf(thrown);
      const error = nameFailure(failure, endpoint);
      const wait = failure.retryAfterMs ?? FIRST_WAIT_MS * 2 ** (made - 1) * (1 - Math.random() / 4);
      if (!error.retryable || made === ATTEMPTS || wait > LONGEST_WAIT_MS) throw error;
      await sleep(wait, undefined, { signal }).catch(() => signal?.throwIfAborted());
    }
  }
}
