import { type Language, likeliestLanguage } from "../../language/languages.js";
import { compoundParts, furtherWords, keyWords, stem } from "../../language/terms.js";
import { fold, words } from "../../language/words.js";
import type { Queryable } from "../../store/database.js";
import { countTerms, idf, type View } from "./statistics.js";
import type { RetrievalWeights } from "./weights.js";

/** A query, as the index sees it. */
export interface Query {
  /** Its folded words, with a space before and after each. */
  phrase: string;
  /** For the documents of each language: the terms to match, and what each is worth. */
  worth: Map<Language, Map<string, number>>;
  /** The terms of every language that some passage holds, rarest first. */
  terms: { term: string; worth: number; passages: number }[];
}

/** One word of the query, or one end of it, as each language would index it. */
interface Sought {
  forms: Map<Language, string>;
  weight: number;
  /** The passages in whose language it is a stop word. They are taken to hold it, so that "the" never seems rare. */
  unindexed: number;
}

/** Characters of a query that are searched for. The rest is ignored. @limit Documents */
const MAX_CHARACTERS = 10_000;
/** Terms of a query that are searched for, the rarest first. @limit Documents */
const MAX_SOUGHT = 64;

/** A few words seldom show their language, so each is stemmed in every language that the documents are in. */
export async function parseQuery(db: Queryable, view: View, query: string, weights: RetrievalWeights): Promise<Query> {
  const text = query.slice(0, MAX_CHARACTERS);
  const sought = soughtIn(text, view, weights);
  const counts = await countTerms(db, view, [...new Set(sought.flatMap(({ forms }) => [...forms.values()]))]);
  const weighed = sought
    .map(({ forms, weight, unindexed }) => {
      const passages = [...forms].reduce((sum, [language, form]) => sum + (counts.get(form)?.get(language) ?? 0), 0);
      return { forms, passages, worth: weight * idf(passages + unindexed, view) };
    })
    .filter(({ worth }) => worth > 0)
    // A word that no passage holds can still match a variant, but must not crowd out those that find passages.
    .sort((a, b) => Math.sign(b.passages) - Math.sign(a.passages) || b.worth - a.worth)
    .slice(0, MAX_SOUGHT);

  const worth = new Map([...view.languages.keys()].map((language) => [language, new Map<string, number>()]));
  const terms = new Map<string, Query["terms"][number]>();
  for (const each of weighed) {
    for (const [language, term] of each.forms) {
      const held = counts.get(term);
      worth.get(language)?.set(term, each.worth);
      if (!held?.has(language)) continue;
      terms.set(term, { term, worth: each.worth, passages: [...held.values()].reduce((sum, each) => sum + each) });
    }
  }
  return {
    phrase: ` ${words(text).map(fold).join(" ")} `,
    worth,
    terms: [...terms.values()].sort((a, b) => a.passages - b.passages),
  };
}

function soughtIn(text: string, view: View, weights: RetrievalWeights): Sought[] {
  const languages = [...view.languages.keys()];
  const evident = likeliestLanguage(text, languages, 2);
  const kept = new Map(languages.map((language) => [language, new Set(keyWords(text, language))]));
  const everyWord = new Set([...kept].flatMap(([language, own]) => (evident && language !== evident ? [] : [...own])));
  const typed = [...everyWord].flatMap((word) => {
    const stems = languages
      .filter((each) => kept.get(each)?.has(word))
      .map((each) => [each, stem(word, each)] as const);
    const unindexed = [...view.languages].reduce(
      (sum, [each, size]) => sum + (kept.get(each)?.has(word) ? 0 : size),
      0,
    );
    const ends = [0, 1].map((end) =>
      stems.flatMap(([language, term]) => {
        const part = compoundParts(term, language)[end];
        return part ? [[language, part] as const] : [];
      }),
    );
    return [stems, ...ends.filter((end) => end.length > 0)].map((forms) => {
      return { forms: new Map(forms), weight: forms === stems ? 1 : weights.compound, unindexed };
    });
  });
  const { joined, parts } = furtherWords(text, evident ?? languages[0] ?? "english");
  // A part as short as the "c" of "C#" would find "C++".
  const further = [...new Set([...joined, ...parts.filter((part) => part.length > 2)])].map((word) => ({
    forms: new Map(languages.map((language) => [language, stem(word, language)])),
    weight: weights.compound,
    unindexed: 0,
  }));
  return [...further, ...typed];
}
