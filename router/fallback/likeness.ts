import { meaning, nameTokens, root, tokens } from "../../language/requests/tokens.js";
import { isContentWord } from "../../language/requests/word-classes.js";
import { dot, sigmoid } from "../../uncertainty/arithmetic.js";
import type { Workflow } from "../../workflows/workflow.js";
import { ACTIONS } from "./examples/actions.js";
import { FACTUAL } from "./examples/factual.js";
import { OPEN_ENDED } from "./examples/open-ended.js";
import { SMALL_TALK } from "./examples/small-talk.js";
import { centroidOf, cosine, type Features, normalized } from "./features.js";
import { trainLinear } from "./linear.js";
import { lines } from "./patterns.js";

export type Described = Pick<Workflow, "name" | "description" | "examples">;

/** A logistic model over `signalsOf`, the constant first. Fitted by scripts/fit-likeness.ts. */
export const COEFFICIENTS = [-5.85, 2.45, -1.37, 1.27, 0.84, 1.33, 1.3, 4.38];

const KEYWORDS = 8;

/** For each workflow, in order, how likely it is that these words are one more of its examples. */
export function trainLikeness(workflows: readonly Described[]): (words: string[]) => number[] {
  const signalsOf = trainSignals(workflows);
  return (words) => signalsOf(words).map((signals) => sigmoid(dot(signals, COEFFICIENTS)));
}

/**
 * A classifier tells workflows apart, but only distances can tell that a request belongs to none, and with one
 * example there is little else to go on. So both are measured, against a background of requests for no workflow.
 */
export function trainSignals(workflows: readonly Described[]): (words: string[]) => number[][] {
  const own = workflows.map(({ name, description, examples }) =>
    [nameTokens(name), tokens(description), ...examples.map(tokens)].filter((words) => words.length > 0),
  );
  const background = [FACTUAL, OPEN_ENDED, ACTIONS, SMALL_TALK].flatMap(lines).map(tokens);
  const rarity = rarities([...own.flat(), ...background]);
  const vectorOf = (words: string[]): Features => featuresOf(words, rarity);

  const profiles = own.map((texts) => {
    const vectors = texts.map(vectorOf);
    const vocabulary = new Set(texts.flat().map(meaning));
    return { vectors, centroid: centroidOf(vectors), vocabulary, keywords: keywordsOf(texts) };
  });
  const classify = trainLinear(
    [
      ...profiles.flatMap(({ vectors }, label) => vectors.map((features) => ({ features, label }))),
      ...background.map((words) => ({ features: vectorOf(words), label: workflows.length })),
    ],
    { classes: workflows.length + 1, cost: 2 },
  );

  return (words) => {
    const vector = vectorOf(words);
    const margins = classify(vector);
    const none = margins.pop() ?? 0;
    const [first = -1, second = -1] = margins.toSorted((a, b) => b - a);
    const content = [...new Set(words.filter(isContentWord).map(meaning))];
    return profiles.map(({ vectors, centroid, vocabulary, keywords }, at) => {
      const margin = margins[at] ?? -1;
      const lead = margin - Math.max(-1, margin === first ? second : first);
      const known = content.filter((word) => vocabulary.has(word)).length;
      const covered = known / (content.length || 1);
      const recalled = content.reduce((sum, word) => sum + (keywords.get(word) ?? 0), 0);
      // With few examples, an unfamiliar word says less against a match.
      const sparse = 1 / Math.sqrt(vectors.length);
      return [1, lead, none, cosine(vector, centroid), covered, Math.log1p(known), recalled, sparse];
    });
  };
}

/** The words that a workflow's texts use most, each with its share of their uses. */
function keywordsOf(texts: string[][]): Map<string, number> {
  const counts = countTexts(texts.map((words) => words.filter(isContentWord).map(meaning)));
  const top = [...counts].sort((a, b) => b[1] - a[1]).slice(0, KEYWORDS);
  const total = top.reduce((sum, [, count]) => sum + count, 0);
  return new Map(top.map(([word, count]) => [word, count / total]));
}

/** Damped inverse document frequency: in full, it lets one chance word outweigh what a request is about. */
function rarities(texts: string[][]): (stem: string) => number {
  const counts = countTexts(texts.map((words) => words.map(root)));
  return (stem) => Math.log((texts.length + 1) / ((counts.get(stem) ?? 0) + 5)) ** 0.4;
}

/** In how many texts each word stands. */
function countTexts(texts: string[][]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const words of texts) for (const word of new Set(words)) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

/** Words, pairs of words, and pieces of words, which carry over misspellings and compounds. */
function featuresOf(words: string[], rarity: (stem: string) => number): Features {
  const features: Features = new Map();
  words.forEach((word, at) => {
    const stem = root(word);
    const weight = rarity(stem) * (isContentWord(word) ? 1 : 0.7);
    features.set(`word ${meaning(word)}`, weight);
    const previous = words[at - 1];
    if (previous) features.set(`pair ${root(previous)} ${stem}`, 0.25 * (weight + rarity(root(previous))));
    if (!isContentWord(word)) return;
    const padded = ` ${word} `;
    const pieces = padded.length - 3;
    for (let from = 0; from < pieces; from++)
      features.set(padded.slice(from, from + 4), (0.6 * weight) / Math.sqrt(pieces));
  });
  return normalized(features);
}
