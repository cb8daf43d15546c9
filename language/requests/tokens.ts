import { ACTION_SYNONYMS } from "../synonyms.js";
import { stem } from "../terms.js";
import { fold, words } from "../words.js";

/** Stands for a number, id, address or file name: that one is given matters to a route, but not which. */
export const VALUE = "0";

const REWRITES: [RegExp, string][] = [
  [/[’‘`]/g, "'"],
  [/\b(?:can'?t|cannot)\b/g, "can not"],
  [/\bwon'?t\b/g, "will not"],
  [/\b(do|does|did|is|are|was|were|has|have|had|could|should|would|must|need)n'?t\b/g, "$1 not"],
  [/\blet'?s\b/g, "let us"],
  [/\b(what|where|who|how|when|that|there|it)'s\b|\b(what|where|how)s\b/g, "$1$2 is"],
  [/\bi'?m\b/g, "i am"],
  [/'re\b/g, " are"],
  [/'ve\b/g, " have"],
  [/'ll\b/g, " will"],
  [/'d\b/g, " would"],
  [/'s\b/g, ""],
  [/\bno\.? (?=0)/g, "number "],
  [/\bwanna\b/g, "want to"],
  [/\bu\b/g, "you"],
  [/\bmoney back\b/g, "refund"],
  [/\bcall off\b/g, "cancel"],
  [/\bre-(?=[a-z])/g, "re"],
];
const MEANINGS = new Map(ACTION_SYNONYMS.flatMap((line) => line.map((word) => [word, line[0] ?? word] as const)));

/** The words of a request, folded, with contractions spelt out. Function words stay, since they carry its mood. */
export function tokens(text: string): string[] {
  const masked = text.replace(/\S+/g, (chunk) => (/^[\x21-\x7e]+$/.test(chunk) && isValue(chunk) ? VALUE : chunk));
  const plain = REWRITES.reduce((each, [from, to]) => each.replace(from, to), masked.toLowerCase());
  return [...words(plain)].map((word) => (/\d/.test(word) ? VALUE : fold(word))).filter(Boolean);
}

/** The words of an identifier: `refund_order`, `refundOrder`. */
export function nameTokens(name: string): string[] {
  return tokens(name.replace(/(?<=[a-z])(?=[A-Z])|[_.-]/g, " "));
}

export function root(word: string): string {
  return stem(word, "english");
}

/** One key for verbs that ask for the same thing: "reimburse", "refund". */
export function meaning(verb: string): string {
  return root(MEANINGS.get(verb) ?? verb);
}

function isValue(chunk: string): boolean {
  return /\d|\w[@_/]\w|\w\w\.\w\w/.test(chunk);
}
