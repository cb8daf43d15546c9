/** A vote in progress. */
export interface Standing {
  /** The size of each cluster, in any order. */
  votes: readonly number[];
  /** Every sample asked for so far, the failed and the empty included. */
  drawn: number;
  maxSamples: number;
}

const LEAD = 3;
const LEAD_OVER_STRAYS = 2;
const SCATTERED_FROM = 7;

/**
 * Whether the leading answer is far enough ahead. Stopping at a fixed lead is Wald's sequential test between the two
 * front runners. Less will do once many samples have shown no rival twice, since each stray is then improbable.
 */
export function isSettled(standing: Pick<Standing, "votes" | "drawn">): boolean {
  return shortfallOf(standing) <= 0;
}

/** How many samples to draw next, in parallel. 0 ends the vote: it is settled, or the samples left cannot change it. */
export function nextWave({ votes, drawn, maxSamples }: Standing): number {
  const shortfall = shortfallOf({ votes, drawn });
  const left = Math.max(0, maxSamples - drawn);
  if (shortfall <= 0 || leadOf(votes) > left) return 0;
  // The fewest that could settle it, but growing with the vote, so that a close one takes few round trips.
  return Math.min(left, Math.max(shortfall, Math.floor(drawn / 3)));
}

/** By how many votes the largest cluster is ahead of the next. */
export function leadOf(votes: readonly number[]): number {
  const [first = 0, second = 0] = votes.toSorted((a, b) => b - a);
  return first - second;
}

function shortfallOf({ votes, drawn }: Pick<Standing, "votes" | "drawn">): number {
  const isScattered = drawn >= SCATTERED_FROM && votes.filter((count) => count > 1).length <= 1;
  return (isScattered ? LEAD_OVER_STRAYS : LEAD) - leadOf(votes);
}
