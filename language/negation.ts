import type { Language } from "./languages.js";
import type { Span } from "./sentences.js";
import { wordSet } from "./words.js";

const NEGATIONS = "not no never neither nor none nothing without cannot";
/** With those of neighbouring languages, since a workflow's examples may be written in one. */
export const REQUEST_NEGATIONS = wordSet(`${NEGATIONS} nicht kein keine pas non não niet`);
/** A short answer may also deny by being "false". */
export const ANSWER_NEGATIONS = wordSet(`${NEGATIONS} false`);
/** Those that rule out the value after them: "all except 7". The "no" of "order no 7" does not. */
export const VALUE_NEGATIONS = wordSet("not except without never isn't");

// In running prose, what stands beside a word decides whether it negates, so these are patterns and not lists.
const NEGATORS: Partial<Record<Language, string>> = {
  german: "nicht(?! nur)|nichts|nie|niemals|niemand|kein(?:e[mnrs]?)?|weder|ohne|verboten|untersagt",
  french: "pas(?! seulement)|jamais|aucune?|rien|sans|interdite?s?",
  spanish: "no(?! s[oó]lo)|nunca|jamás|nadie|ninguna?|ningún|sin|prohibid[oa]s?",
  italian: "non(?! solo)|mai|nessun[oa]?|senza|vietat[oaie]",
  portuguese: "não(?! só)|nunca|nenhuma?|ninguém|sem|proibid[oa]s?",
  dutch: "niet(?! alleen)|geen|nooit|niemand|zonder|verboden",
  swedish: "inte|ej|aldrig|ingen|inget|inga|utan",
  danish: "ikke|aldrig|ingen|intet|uden",
  norwegian: "ikke|aldri|ingen|uten",
  finnish: "ei|eivät|ilman",
  russian: "не(?! только)|нет|нельзя|без",
};
// English is always read too, as it is what a short text is taken for. Some verbs deny what follows them,
// and a JSON field that is false or null denies its key.
const ENGLISH = String.raw`(?<!\bor )not(?! only| just| limited to)|no(?!\.? ?\d| doubt| matter| wonder|,)|never|none|nobody|nothing|neither|cannot|\p{L}{2,6} ?n['’]t|without|except|excluding|other than|apart from|non(?=-)|unable|unlikely|incapable|(?:fail(?:s|ed)?|refus(?:es?|ed)|declin(?:es|ed)|yet)(?= to\b)|den(?:y|ies|ied)|lack(?:s|ed|ing)?|prohibit(?:s|ed)?|forbid(?:s|den)?|(?<=": ?)(?:false|null)`;
const UNSPACED =
  "不(?![仅但同过断少久论管足到超])|没有?|沒有?|[无無](?![论线数])|未(?![来來])|并非|禁止|ない|ません|なかった|않|없";
/** Reaches over up to three words, and takes in what only weakens: "hardly", "far from". */
const LEADING_NEGATION =
  /(?:\b(?:not|never|cannot|hardly|far from|by no means|less than|no longer|no one)|n['’]t)\s+(?:(?!but\b|and\b|so\b|only\b)[\w%]+\s+){0,3}$/i;
const NEGATION_REACH = 60;
const patterns = new Map<Language, RegExp>();

/** The words of a text that negate, in order. "Not only" and "No. 5" do not. */
export function negations(text: string, language: Language): Span[] {
  const words = [ENGLISH, NEGATORS[language] ?? []].flat().join("|");
  const pattern = patterns.get(language) ?? new RegExp(String.raw`(?<!\p{L})(?:${words})(?!\p{L})|${UNSPACED}`, "giu");
  patterns.set(language, pattern);
  return [...text.matchAll(pattern)].map(({ 0: word, index }) => ({ start: index, end: index + word.length }));
}

/** The English negation that bears on the word at `index`, with the words between: "not at all " before "certain". */
export function negationBefore(text: string, index: number): string | undefined {
  return LEADING_NEGATION.exec(text.slice(Math.max(0, index - NEGATION_REACH), index))?.[0];
}
