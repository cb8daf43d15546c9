import { fold, normalised } from "./words.js";

/** Folded words by which a text is also found, beside those that `words` gives. */
export interface Spellings {
  /** What has a hyphen or a dot, without it: "wifi" for "Wi-Fi", "xr500" for "XR-500". The same thing. */
  joined: string[];
  /** Less than the whole: "gpt" for "GPT4", "8.5" for "8.5.1", "c" for "C#". */
  parts: string[];
}

const PIECE = String.raw`[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{M}\d]{1,64}`;
const RUN = new RegExp(String.raw`(${PIECE}(?:(?:[\-‐]|(?<=\d)\.(?=\d))${PIECE}){0,7})(\+{1,2}|[#\-‐−–])?`, "gu");
/** Fewer digits than a telephone number's are a range: "10-20" is not 1020. */
const SHORT_NUMBER = /^[\d.]{1,6}$/;
/** A word that changes between letters and digits more often than this is a hash, and its parts mean nothing. */
const MAX_PARTS = 3;

export function otherSpellings(text: string): Spellings {
  const [joined, parts]: [string[], string[]] = [[], []];
  for (const [, run = "", sign] of normalised(text).matchAll(RUN)) {
    if (sign && /^\p{L}{1,2}$/u.test(run)) parts.push(fold(run));
    else if (sign?.startsWith("+")) joined.push(fold(run) + sign);
    if (!/[\d\-‐]/.test(run)) continue;
    const pieces = fold(run).split(/[-‐]/);
    const whole = pieces.join("");
    if (!SHORT_NUMBER.test(whole) && whole.length <= 64) joined.push(whole);
    parts.push(...pieces.flatMap(partsOf));
  }
  return { joined, parts };
}

function partsOf(piece: string): string[] {
  const runs = piece.match(/[\d.]+|[^\d.]+/g) ?? [];
  if (runs.length > MAX_PARTS) return [];
  const parts = runs.flatMap((run) => {
    const numbers = run.split(".");
    if (numbers.length < 3) return [run];
    // The release that a version belongs to, and the year of a date.
    return [...numbers.slice(2).map((_, index) => numbers.slice(0, index + 2).join(".")), ...numbers];
  });
  return parts.filter((part) => part.length >= 3);
}
