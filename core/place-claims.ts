import type { Claim } from "./evidence.js";

export interface Stretch {
  start: number;
  text: string;
  claim?: Claim;
}

const ITEM_MARK = /^\s*(?:[-*+•]|\d+[.)])\s+$/;

/** Cuts an answer where its claims stand in it word for word. The stretches join up to the answer again. */
export function placeClaims(answer: string, claims: Claim[]): { stretches: Stretch[]; unplaced: Claim[] } {
  const placed: Stretch[] = [];
  const isTaken = (start: number, end: number): boolean =>
    placed.some((other) => start < other.start + other.text.length && other.start < end);
  // The longest go first, so that a claim cannot settle inside another that begins with the same words.
  for (const claim of claims.filter(({ text }) => text).toSorted((a, b) => b.text.length - a.text.length)) {
    const { text } = claim;
    const free: number[] = [];
    for (let at = answer.indexOf(text); at >= 0; at = answer.indexOf(text, at + 1)) {
      if (!isTaken(at, at + text.length)) free.push(at);
    }
    // A short item of a list may be a word of its lead-in too.
    const isItem = (at: number): boolean =>
      ITEM_MARK.test(answer.slice(answer.lastIndexOf("\n", at) + 1, at)) && (answer[at + text.length] ?? "\n") === "\n";
    const start = free.find(isItem) ?? free[0];
    if (start !== undefined) placed.push({ start, text, claim });
  }

  const stretches: Stretch[] = [];
  let at = 0;
  for (const stretch of placed.toSorted((a, b) => a.start - b.start)) {
    stretches.push({ start: at, text: answer.slice(at, stretch.start) }, stretch);
    at = stretch.start + stretch.text.length;
  }
  stretches.push({ start: at, text: answer.slice(at) });
  return {
    stretches: stretches.filter(({ text }) => text),
    unplaced: claims.filter((claim) => !placed.some((stretch) => stretch.claim === claim)),
  };
}
