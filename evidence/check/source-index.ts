import { factAgrees } from "../../language/figures/facts.js";
import type { Language } from "../../language/languages.js";
import { eachSentence, type Span } from "../../language/sentences.js";
import { createPacer } from "../pacer.js";
import { isSubstantive, readStatement, type Statement } from "./statement.js";
import { type Vocabulary, vocabularyOf } from "./vocabulary.js";

export interface SourceSentence extends Span {
  /** Which of the sources it is in. */
  source: number;
  statement: Statement;
  /** The sentence before it, if any. */
  before: string;
}

export interface SourceIndex {
  known: Vocabulary;
  /** The few sentences that together say most of what a claim says, the best first. */
  align(claim: Statement): SourceSentence[];
}

const MAX_QUOTES = 4;
const MAX_CANDIDATES = 40;
/** A word in more sentences than this tells none apart, and following it would make long sources slow. */
const MAX_POSTINGS = 2000;

export async function indexSources(sources: string[], language: Language): Promise<SourceIndex> {
  const pace = createPacer();
  const known = vocabularyOf([]);
  const postings = new Map<string, SourceSentence[]>();
  let count = 0;
  for (const [source, text] of sources.entries()) {
    let before = "";
    for (const span of eachSentence(text)) {
      const statement = readStatement(text.slice(span.start, span.end), language);
      const sentence = { ...span, source, statement, before };
      for (const key of statement.keys) {
        const list = postings.get(key) ?? [];
        list.push(sentence);
        postings.set(key, list);
      }
      known.add(statement);
      before = statement.text;
      count++;
      await pace();
    }
  }
  const weight = (key: string): number => Math.log(2 + count / (postings.get(key)?.length ?? 1));

  function align(claim: Statement): SourceSentence[] {
    const substantive = claim.tokens.filter(isSubstantive);
    const wanted = new Set((substantive.length > 0 ? substantive : claim.tokens).map(({ key }) => key));
    const scores = new Map<SourceSentence, number>();
    for (const key of wanted) {
      for (const sentence of postings.get(key)?.slice(0, MAX_POSTINGS) ?? []) {
        const { keys } = sentence.statement;
        if (!scores.has(sentence)) scores.set(sentence, overlap(wanted, keys));
      }
    }
    const pairs = pairsOf(claim);
    const candidates = [...scores]
      .sort((a, b) => b[1] - a[1])
      .slice(0, MAX_CANDIDATES)
      .map(([sentence, score]) => {
        const theirs = pairsOf(sentence.statement);
        const phrasing = [...pairs].filter((pair) => theirs.has(pair)).length;
        return {
          sentence,
          score: score + phrasing - theirs.size / 1000,
          isCopied: phrasing > 0 && phrasing === pairs.size,
        };
      });

    // Each further quote must bring a word that the earlier ones lack.
    const chosen: SourceSentence[] = [];
    while (chosen.length < MAX_QUOTES) {
      const [best] = candidates
        .map(({ sentence, score }) => ({ sentence, score, gain: overlap(wanted, sentence.statement.keys) }))
        .filter(({ gain }) => gain > 0)
        .sort((a, b) => b.gain - a.gain + (b.score - a.score) / 2);
      if (!best) break;
      chosen.push(best.sentence);
      for (const key of best.sentence.statement.keys) wanted.delete(key);
    }
    const original = candidates.find(({ isCopied }) => isCopied)?.sentence;
    if (original && !chosen.includes(original)) chosen.unshift(original);
    // The likeliest sentence that agrees with a number is quoted too, as it may write it otherwise: "two weeks".
    for (const { fact } of substantive) {
      const holds = ({ statement }: SourceSentence): boolean =>
        statement.tokens.some((token) => fact && token.fact && factAgrees(fact, token.fact));
      const holder = fact && candidates.find(({ sentence }) => holds(sentence))?.sentence;
      if (holder && !chosen.includes(holder)) chosen.push(holder);
    }
    return chosen;
  }

  function overlap(wanted: Set<string>, keys: Set<string>): number {
    let sum = 0;
    for (const key of wanted) if (keys.has(key)) sum += weight(key);
    return sum;
  }

  return { known, align };
}

/** Neighbouring words, with every number alike, so that a sentence is found by its wording if its figure was changed. */
function pairsOf({ tokens }: Statement): Set<string> {
  const keys = tokens.map(({ key, fact }) => (fact ? "#" : key));
  return new Set(keys.slice(1).map((key, index) => `${keys[index]} ${key}`));
}
