import { facts } from "./figures/facts.js";
import { isStopWord } from "./languages.js";
import { stem } from "./terms.js";
import { fold } from "./words.js";

/** What names one of a family of things: "plan" and "a" in "Plan A", "c" and "#" in "C#". */
export interface Identifier {
  family: string;
  member: string;
  /** It may be a value instead, as in "Price: 12", or the article of "plan a trip". */
  isDoubtful?: boolean;
}

const START = String.raw`(?<![\p{L}\p{N}])`;
const END = String.raw`(?![\p{L}\p{N}]|[.,:/-]\p{N})`;
/** A hyphen is a sign only after a capital or two: "O-", but not "pre- and post-war". */
const SIGNED = new RegExp(String.raw`${START}(?:(\p{L}{1,20})(\+{1,2}|#)|(\p{Lu}{1,2})(-))(?![\p{L}\p{N}+#>-])`, "gu");
/** A version or an address. Groups of three digits are the thousands of a number. */
const DOTTED = /(?<![\d.])(?!\d{1,3}(?:\.\d{3})+(?![.\d]*\d))\d{1,5}(?:\.\d{1,5}){2,5}/g;
const CODE = new RegExp(String.raw`${START}(\p{L}{1,12})-?(\d{1,12}(?:-\d{1,12}){0,3}\p{L}{0,2})${END}`, "gu");
const LABELLED = new RegExp(
  String.raw`${START}(?=(\p{L}{2,30})(:?) (?:no\.? |number |#)?(\d{1,12}(?:\.\d{1,3})?|[A-HJ-Za-hj-z])${END}(?![%°$€£+#&'’-]|\.\p{L})((?: \p{L}{1,30}){0,2}))`,
  "gu",
);

/** The identifiers of a text: a word with a sign, a dotted number, a code, and a letter or number after its label. */
export function identifiersIn(written: string): Identifier[] {
  const text = written.replace(/[\u2010\u2011\u2212]/g, "-").replaceAll("♯", "#");
  const found = [
    ...[...text.matchAll(SIGNED)].map(([, word, sign, capitals, minus]) => [word ?? capitals, sign ?? minus]),
    ...[...text.matchAll(DOTTED)].map(([number]) => [".", number]),
    ...[...text.matchAll(CODE)].map(([, letters, digits]) => [letters, digits]),
  ].map(([family = "", member = ""]) => identifier(family, member));
  const labelled = [...text.matchAll(LABELLED)].filter(isLabelled).map(([, label = "", colon, member = ""]) => ({
    ...identifier(label, member),
    isDoubtful: member === "a" || (/\d/.test(member) && (colon === ":" || !/^\p{Lu}/u.test(label))),
  }));
  return [...found, ...labelled];
}

/**
 * Whether some identifiers hold the one that is sought, others of its family, or both. Undefined if they hold none of
 * the family. Version 4.1.1.2 is one of 4.1.1.
 */
export function mentionOf(sought: Identifier, named: Identifier[]): "same" | "other" | "both" | undefined {
  const kin = named.filter((each) => each.family === sought.family && formOf(each) === formOf(sought));
  const same = kin.filter(({ member }) => `${member}.`.startsWith(`${sought.member}.`));
  if (kin.length === 0) return undefined;
  return same.length === 0 ? "other" : same.length === kin.length ? "same" : "both";
}

/** Those of `ours` of which `theirs` has only lookalikes. A word with a sign, as "Team+", is also unlike the bare word. */
export function lookalikes(ours: Identifier[], theirs: Identifier[]): Identifier[] {
  return ours.filter((each) => (mentionOf(each, theirs) ?? (formOf(each) === "sign" && "other")) === "other");
}

export function formOf({ member }: Identifier): "number" | "letter" | "sign" {
  return /\d/.test(member) ? "number" : /\p{L}/u.test(member) ? "letter" : "sign";
}

function identifier(family: string, member: string): Identifier {
  return { family: stem(fold(family), "english"), member: fold(member) };
}

/** The 6 of "covers 6 dental visits" is a count, and the 1 of "lasts 1 year" a measure. */
function isLabelled([, label = "", , member = "", after = ""]: RegExpMatchArray): boolean {
  if (isStopWord(fold(label), "english") || isStopWord(fold(label), "german")) return false;
  const next = fold(after).split(" ").slice(1);
  const stop = next.findIndex((word) => isStopWord(word, "english"));
  const nouns = stop < 0 ? next : next.slice(0, stop);
  if (!/\d/.test(member)) return true;
  if (facts(`${member} ${next[0] ?? ""}`).some((fact) => fact.kind === "quantity" && fact.unit)) return false;
  return !nouns.some((word) => word.endsWith("s")) || /^\p{Lu}/u.test(label) || /^\d{4}/.test(member);
}
