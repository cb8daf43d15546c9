import type { Principal } from "../../../core/principal.js";
import type { Corpus } from "../../../evidence/corpus/corpus.js";
import { QUESTION_FRAMING } from "../../../language/framing.js";
import { type Identifier, identifiersIn } from "../../../language/identifiers.js";
import type { Language } from "../../../language/languages.js";
import { ASKING, KINDS, type Wanted } from "../../../language/requests/question-words.js";
import { synonymsIn } from "../../../language/synonyms.js";
import { keyWords, terms } from "../../../language/terms.js";
import { englishStem } from "../../../language/word-forms.js";
import { words } from "../../../language/words.js";
import type { Part } from "../state.js";

export interface Term {
  stem: string;
  /** The word as the search index has it. */
  indexed: string;
  synonyms: string[];
  /** From 0 to 1: how much it says about the subject. */
  weight: number;
  /** A proper name or a number, which no paraphrase would replace. */
  isName: boolean;
  role: "subject" | "frame" | "rest of name";
  /** No passage holds it, so it may be misspelt. */
  isUnknown?: boolean;
  /** It stands right before the next term, and may say which kind of that is meant: "jury" and "duty" before "leave". */
  narrows: boolean;
  /** Any value of this kind speaks to the term. */
  kind?: Wanted;
}

export interface Question {
  text: string;
  language: Language;
  terms: Term[];
  /** Stems from what was said around the question. They choose among answers, and cannot make one. */
  background: string[];
  wanted?: Wanted;
  /** The stem of what "how many" asks to count. */
  counted?: string;
  identifiers: Identifier[];
  /** It asks how or why, or only names a problem. */
  isOpen: boolean;
  /** How many passages were searched. */
  passages: number;
}

interface Counts {
  passages: number;
  frequencies: [term: string, passages: number][];
}

const LIGHT = 0.25;
/** Text without spaces gives about three terms for each word. */
const UNSPACED_SHARE = 0.4;
const UNSPACED = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}\p{sc=Thai}]/u;
/** Rarity is reckoned as if the corpus had this many more passages: a handful cannot show which words are common. */
const UNSEEN_PASSAGES = 50;
const MAX_TERMS = 200;
const MAX_IDENTIFIERS = 12;
const NAME = /(?<=[^.!?]\s)\p{Lu}[\p{L}\d]*|\p{L}*\d[\p{L}\d]*/gu;
const NAME_GOES_ON = /(?<=[^.!?]\s\p{Lu}\p{Ll}{1,30} )\p{Lu}\p{Ll}+/gu;
/** The asker's circumstances, which the rule for them seldom words alike: "… if I am laid off". */
const CIRCUMSTANCE = /(?<=\S,? )(?:if|when|while|after|because|since|once) (?:i|my|we|our)\b.*/i;
const ASKS_HOW = /\bhow (?:do|can|to|should)\b|\bwhy\b/i;
const ASKS = /[?？]|^(?:wh\w+|how|do|does|can|is|are)\b/i;
const COUNTED = /(?<=\bhow many )\p{L}+s(?= (?:do|does|are|can|may)\b)/iu;
const COMPOUND = /(?<=\p{L}{4})s?(frist|dauer|zeit|zeitraum|kosten|preis|gebühr)(?:en|e)?\b/giu;

/** What a question is about and what it asks for. Every term counts as rare until `weighed`. */
export function readQuestion({ text, background = "" }: Part, language: Language): Question {
  const subject = ASKING.reduce((rest, [, phrase]) => rest.replace(phrase, " "), text).replace(COMPOUND, " $1");
  const [roots, indexed] = [rootsOf(subject, language), terms(subject, language)];
  const stems = [...new Set(roots)].slice(0, MAX_TERMS);
  const { framing, kinds, synonyms } = lexiconIn(language);
  const names = namesIn(text, language);
  const joined = new Set(
    rootsOf((text.match(NAME_GOES_ON) ?? []).join(" "), language).filter((stem) => names.has(stem)),
  );
  const main = new Set(rootsOf(subject.replace(CIRCUMSTANCE, ""), language));
  const isLight = (stem: string): boolean =>
    (framing.has(stem) || kinds.has(stem) || (main.size > 0 && !main.has(stem))) && !names.has(stem);
  const each = words(subject).map((word) => rootsOf(word, language)[0]);
  const narrowing = new Set(each.filter((_, at) => each[at + 1] !== undefined));
  const hasSubject = !stems.every(isLight);

  const asked = ASKING.find(([, phrase]) => text.search(phrase) >= 0)?.[0];
  const [named] = kindsNamed(stems, language);
  return {
    text,
    language,
    terms: stems.map((stem) => ({
      stem,
      indexed: indexed[roots.indexOf(stem)] ?? stem,
      synonyms: synonyms.get(stem) ?? [],
      weight: (hasSubject && isLight(stem) ? LIGHT : 1) * (UNSPACED.test(stem) ? UNSPACED_SHARE : 1),
      narrows: narrowing.has(stem),
      isName: names.has(stem),
      role: hasSubject && isLight(stem) ? "frame" : joined.has(stem) ? "rest of name" : "subject",
      kind: hasSubject ? kinds.get(stem) : undefined,
    })),
    background: [...new Set(rootsOf(background, language))].filter((stem) => !stems.includes(stem)).slice(0, MAX_TERMS),
    wanted: asked === "number" && named === "money" ? named : (asked ?? named),
    counted: rootsOf(COUNTED.exec(text)?.[0] ?? "", language)[0],
    identifiers: identifiersIn(text).slice(0, MAX_IDENTIFIERS),
    isOpen: ASKS_HOW.test(text) || !ASKS.test(text),
    passages: 0,
  };
}

/** What the corpus knows of a question's words. Plain JSON, so that a run can log it. */
export async function countTerms(
  corpus: Corpus,
  part: Part,
  principal: Principal,
): Promise<Counts & { language: Language }> {
  const language = await corpus.language(part.text, { principal });
  const stems = readQuestion(part, language).terms.map(({ indexed }) => indexed);
  const { passages, terms: weights } = await corpus.termWeights(stems, { principal });
  return { language, passages, frequencies: [...weights].map(([term, { frequency }]) => [term, frequency]) };
}

/** Lowers the weight of each term by how common it is among the passages. */
export function weighed(question: Question, { passages, frequencies }: Counts): Question {
  const counts = new Map(frequencies);
  const total = passages + UNSEEN_PASSAGES;
  const weigh = (term: Term): Term => {
    const frequency = counts.get(term.indexed) ?? 0;
    const rarity = Math.log(total / (frequency + 1)) / Math.log(total);
    return { ...term, weight: term.weight * rarity, isUnknown: frequency === 0 };
  };
  return { ...question, passages, terms: question.terms.map(weigh) };
}

/** The question with only its subject counting. `namesAsOne` counts "United States" as one word. */
export function subjectOf(question: Question, namesAsOne = false): Question {
  const counts = ({ role }: Term): boolean => role === "subject" || (role === "rest of name" && !namesAsOne);
  return { ...question, terms: question.terms.map((term) => (counts(term) ? term : { ...term, weight: 0 })) };
}

/** The question with its compounds parted and its synonyms added, if that makes it another query. */
export function reworded(text: string, language: Language): string | undefined {
  const parted = text.replace(COMPOUND, " $1");
  const asked = new Set(terms(parted, language));
  const groups = synonymsIn(language).filter(({ stems }) => stems.some((stem) => asked.has(stem)));
  const query = [parted, ...groups.map(({ words }) => words)].join(" ");
  return query === text ? undefined : query;
}

/** As `terms`, but the same for "built" as for "build". */
export function rootsOf(text: string, language: Language): string[] {
  return language === "english" ? keyWords(text, language).map(englishStem) : terms(text, language);
}

/** The kinds of value that some stems name: "price" names money. */
export function kindsNamed(stems: string[], language: Language): Wanted[] {
  const { kinds } = lexiconIn(language);
  return stems.flatMap((stem) => kinds.get(stem) ?? []);
}

// Capitals mark a name only where the rest is in lower case, and never in German.
function namesIn(text: string, language: Language): Set<string> {
  const capitalsTell = language !== "german" && /\s\p{Ll}/u.test(text);
  const names = (text.match(NAME) ?? []).filter((word) => (capitalsTell && !UNSPACED.test(word)) || /^\d+$/.test(word));
  return new Set(rootsOf(names.join(" "), language));
}

interface Lexicon {
  framing: Set<string>;
  kinds: Map<string, Wanted>;
  synonyms: Map<string, string[]>;
}

const lexicons = new Map<Language, Lexicon>();

function lexiconIn(language: Language): Lexicon {
  const lexicon = lexicons.get(language) ?? stemLexicon(language);
  lexicons.set(language, lexicon);
  return lexicon;
}

function stemLexicon(language: Language): Lexicon {
  const groups = synonymsIn(language).map(({ words }) => rootsOf(words, language));
  return {
    framing: new Set(rootsOf(QUESTION_FRAMING, language)),
    kinds: new Map(KINDS.flatMap(([kind, nouns]) => terms(nouns, language).map((stem) => [stem, kind] as const))),
    synonyms: new Map(groups.flatMap((group) => group.map((stem) => [stem, group] as const))),
  };
}
