/** A vote in progress. */
export interface Standing {
  /** The size of each cluster, in any order. */
  votes: readonly number[];
  /** Every sample asked for so far, the failed and the empty included. */
  drawn: number;
  maxSamples: number;
}

const LEAD = 3;
const LATE_LEAD = 2;
const LATE_FROM = 10;

/**
 * Whether the leading answer is far enough ahead. Stopping at a fixed lead is Wald's sequential test between the two
 * front runners. The bar drops once the vote has dragged on, which shows that they are about equally likely, so that
 * little is lost by picking either.
 */
export function isSettled({ votes, drawn }: Pick<Standing, "votes" | "drawn">): boolean {
  return leadOf(votes) >= (drawn < LATE_FROM ? LEAD : LATE_LEAD);
}

/** How many samples to draw next, in parallel. 0 ends the vote: it is settled, or the samples left cannot change it. */
export function nextWave({ votes, drawn, maxSamples }: Standing): number {
  const lead = leadOf(votes);
  const left = Math.max(0, maxSamples - drawn);
  if (isSettled({ votes, drawn }) || lead > left) return 0;
  // The fewest that could settle it, but growing with the vote, so that a close one takes few round trips.
  return Math.min(left, Math.max(LEAD - lead, Math.floor(drawn / 3)));
}

/** By how many votes the largest cluster is ahead of the next. */
export function leadOf(votes: readonly number[]): number {
  const [first = 0, second = 0] = votes.toSorted((a, b) => b - a);
  return first - second;
}
