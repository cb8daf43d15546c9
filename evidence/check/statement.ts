import { type Fact, facts } from "../../language/figures/facts.js";
import { isFraming } from "../../language/framing.js";
import { languageOf } from "../../language/language-of.js";
import { isStopWord, type Language } from "../../language/languages.js";
import { negations } from "../../language/negation.js";
import type { Span } from "../../language/sentences.js";
import { stem } from "../../language/terms.js";
import { englishStem } from "../../language/word-forms.js";
import { fold, words } from "../../language/words.js";

export interface Token extends Span {
  text: string;
  /** What it is matched by: a stem, or a fact's value. */
  key: string;
  role: "content" | "function" | "negator" | "fact";
  fact?: Fact;
  /** "maybe" for a capital that grammar may explain: a sentence's first word, a heading, a German noun. */
  name?: "sure" | "maybe";
  clause: number;
  /** Whether its clause is negative. */
  negated: boolean;
  /** Its place in `statement.tokens`. */
  at: number;
  statement: Statement;
}

/** One sentence, read for comparison. A date or a quantity is one token, however many words it has. */
export interface Statement {
  text: string;
  language: Language;
  tokens: Token[];
  keys: Set<string>;
}

const UNSPACED = String.raw`\p{sc=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}`;
const WORD = new RegExp(
  String.raw`(?=\p{L})[${UNSPACED}]|(?:\p{Lu}\p{Ll}?\.)(?:\p{Lu}\.)+|(?:(?![${UNSPACED}])[\p{L}\p{M}\u00ad])+`,
  "gu",
);
const UNSPACED_FUNCTION = /^[\p{sc=Hira}的了是在和与及或也都就被把将于为之其这那个有从对以等而并]$/u;
const CLAUSE_MARK = /[,;()|—，；、（）。]|\s[-–]\s/;
const CLAUSE_WORD =
  /^(?:and|but|while|whereas|although|though|because|if|unless|when|which|who|without|except|excluding|other than|apart from|und|aber|sondern|ohne|et|mais|sans|pero|但|而)$/;

/** `usual` is the language of the text around the sentence, which holds unless the sentence plainly has another. */
export function readStatement(text: string, usual: Language): Statement {
  const language = ownLanguage(text, usual);
  const statement: Statement = { text, language, tokens: [], keys: new Set() };
  const { tokens } = statement;
  let clause = 0;
  for (const { start, end, fact, negator } of pieces(text, language)) {
    const written = text.slice(start, end);
    const word = fold(written.normalize("NFKC").replace(/[.\u00ad]/g, ""));
    if (CLAUSE_WORD.test(word) || CLAUSE_MARK.test(text.slice(tokens.at(-1)?.end ?? start, start))) clause++;
    // The letter in "plan A" or "B-12" is a name, not an article.
    const isLetter =
      /^[A-HJ-Z]$/.test(written) &&
      (/^-?\d/.test(text.slice(end, end + 2)) || /\p{L} $/u.test(text.slice(Math.max(0, start - 2), start)));
    const key = fact
      ? factKey(fact)
      : isLetter
        ? written
        : language === "english"
          ? englishStem(word)
          : stem(word, language);
    const role = fact
      ? "fact"
      : negator
        ? "negator"
        : !isLetter && isFunctionWord(written, word, language)
          ? "function"
          : "content";
    tokens.push({ text: written, start, end, key, role, fact, clause, negated: false, at: tokens.length, statement });
    statement.keys.add(key);
  }
  markNegated(tokens);
  markNames(statement, language);
  return statement;
}

/** Whether a token says something that a source must bear out. */
export function isSubstantive({ role, fact }: Token): boolean {
  return role === "content" || (fact !== undefined && !(fact.kind === "quantity" && fact.loose));
}

export function clausesOf({ tokens }: Statement): Token[][] {
  const clauses: Token[][] = [];
  for (const token of tokens) {
    const last = clauses.at(-1);
    if (last?.[0]?.clause === token.clause) last.push(token);
    else clauses.push([token]);
  }
  return clauses;
}

export function clauseOf({ statement, clause }: Token): Token[] {
  return statement.tokens.filter((token) => token.clause === clause);
}

/** The text from the first of some tokens to the last. */
export function textOf(tokens: Token[]): string {
  return tokens[0]?.statement.text.slice(tokens[0].start, tokens.at(-1)?.end) ?? "";
}

function ownLanguage(text: string, usual: Language): Language {
  const folded = words(text).map(fold);
  const count = (language: Language): number =>
    folded.filter((word) => word.length > 1 && isStopWord(word, language)).length;
  if (count(usual) > 1) return usual;
  const own = languageOf(text);
  return count(own) >= 2 + count(usual) ? own : usual;
}

function pieces(text: string, language: Language): (Span & { fact?: Fact; negator?: boolean })[] {
  const taken = new Uint8Array(text.length);
  const candidates = [
    ...facts(text, language).map((fact) => ({ start: fact.start, end: fact.end, fact })),
    ...negations(text, language).map((span) => ({ ...span, negator: true })),
  ].filter(({ start, end }) => !taken.subarray(start, end).includes(1) && taken.fill(1, start, end));
  const plain = [...text.matchAll(WORD)].map(({ 0: word, index }) => ({ start: index, end: index + word.length }));
  return [...candidates, ...plain.filter(({ start }) => !taken[start])].sort((a, b) => a.start - b.start);
}

function factKey(fact: Fact): string {
  return `#${fact.kind === "quantity" ? fact.value : (fact.year ?? `${fact.month}/${fact.day}`)}`;
}

function isFunctionWord(written: string, word: string, language: Language): boolean {
  if (/^(?:\p{Lu}\.?){2,3}$/u.test(written)) return false;
  return isStopWord(word, language) || UNSPACED_FUNCTION.test(word) || (language === "english" && isFraming(word));
}

function markNegated(tokens: Token[]): void {
  const negative = new Set<number>();
  for (const { role, clause } of tokens) {
    if (role === "negator" && !negative.delete(clause)) negative.add(clause);
  }
  for (const token of tokens) token.negated = negative.has(token.clause);
}

function markNames({ text, tokens }: Statement, language: Language): void {
  const content = tokens.filter(({ role }) => role === "content");
  const capitalised = content.filter((token) => /\p{Lu}/u.test(token.text));
  const isHeading = capitalised.length === content.length && !/[.!?]\W*$/.test(text.slice(-5));
  const label = text.indexOf(":");
  for (const token of capitalised) {
    const opens = token.at === 0 || /[:"“.!?•*|]/.test(text.slice(tokens[token.at - 1]?.end, token.start));
    const isLabel = token.start < label && label < 40;
    const isAcronym = /^.+\p{Lu}/u.test(token.text) && text !== text.toUpperCase();
    token.name = isAcronym || !(opens || isHeading || isLabel || language === "german") ? "sure" : "maybe";
  }
}
