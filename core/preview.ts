import type { Result } from "./result.js";

/** The start of an answer, which has passed its checks while the rest is being written. */
export type AnswerSoFar = Pick<Result, "answer" | "claims">;

/** The way to whoever reads a run's text as it comes. */
export interface Preview {
  /** Whether early checks are worth their calls: somebody is reading, and the budget has room to spare. */
  isWanted(): boolean;
  /** Sends what is new in it. One that does not go on from the last is not sent. */
  show(soFar: AnswerSoFar): void;
}

const WITHDRAWN = "\n\n(Please disregard the text above. The reply follows.)\n\n";

/** What a reader who has been shown some text must still be sent. Text cannot be taken back, so it is withdrawn in words. */
export function restOf(shown: string, whole: string): string {
  return whole.startsWith(shown) ? whole.slice(shown.length) : WITHDRAWN + whole;
}
