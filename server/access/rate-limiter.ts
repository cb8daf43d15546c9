import { HttpError } from "../http/problem.js";
import { RecentMap } from "./recent-map.js";

export interface RateLimiter {
  /** Throws if the key has used up its allowance. */
  check(key: string): void;
  /** Checks, and counts one. */
  spend(key: string): void;
}

const MINUTE_MS = 60_000;

/** A token bucket for each key, which holds a minute's allowance. `what` names the things that are counted. */
export function createRateLimiter(perMinute: number, what: string, now: () => number = Date.now): RateLimiter {
  const buckets = new RecentMap<{ tokens: number; at: number }>();

  const available = (key: string): number => {
    const { tokens, at } = buckets.get(key) ?? { tokens: perMinute, at: now() };
    const left = Math.min(perMinute, tokens + (Math.max(0, now() - at) * perMinute) / MINUTE_MS);
    if (left >= 1) return left;
    const seconds = Math.ceil(((1 - left) * 60) / perMinute);
    throw new HttpError("rate_limited", `More than ${perMinute} ${what} in a minute. Try again in ${seconds} s.`, {
      headers: { "Retry-After": String(seconds) },
    });
  };

  return {
    check: (key) => void available(key),
    spend: (key) => void buckets.set(key, { tokens: available(key) - 1, at: now() }),
  };
}
