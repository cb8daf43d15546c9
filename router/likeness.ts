import type { Workflow } from "../workflows/workflow.js";
import { ACTIONS } from "./examples/actions.js";
import { FACTUAL } from "./examples/factual.js";
import { OPEN_ENDED } from "./examples/open-ended.js";
import { SMALL_TALK } from "./examples/small-talk.js";
import { isContentWord } from "./lexicon.js";
import { type Features, normalized, trainLinear } from "./linear.js";
import { lines } from "./patterns.js";
import { meaning, nameTokens, root, tokens, VALUE } from "./tokens.js";

export type Described = Pick<Workflow, "name" | "description" | "examples">;

/** A logistic model over `signalsOf`, the constant first. docs/routing.md says how to refit it. */
const COEFFICIENTS = [-3, 3, 3, 3, 3, 0, 0, 0];

/** For each workflow, in order, how likely it is that these words are one more of its examples. */
export function trainLikeness(workflows: readonly Described[]): (words: string[]) => number[] {
  const signalsOf = trainSignals(workflows);
  return (words) =>
    signalsOf(words).map((signals) => {
      const logit = signals.reduce((sum, signal, at) => sum + signal * (COEFFICIENTS[at] ?? 0), 0);
      return 1 / (1 + Math.exp(-logit));
    });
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
    return { vectors, centroid: centroidOf(vectors), vocabulary: new Set(texts.flat().map(meaning)) };
  });
  const classify = trainLinear(
    [
      ...profiles.flatMap(({ vectors }, label) => vectors.map((features) => ({ features, label }))),
      ...background.map((words) => ({ features: vectorOf(words), label: -1 })),
    ],
    workflows.length,
  );

  return (words) => {
    const vector = vectorOf(words);
    const margins = classify(vector);
    const [first = -1, second = -1] = margins.toSorted((a, b) => b - a);
    const content = [...new Set(words.filter(isContentWord))];
    const weightOf = (some: string[]): number => some.reduce((sum, word) => sum + rarity(root(word)), 0);
    return profiles.map(({ vectors, centroid, vocabulary }, at) => {
      const margin = margins[at] ?? -1;
      const covered = weightOf(content.filter((word) => vocabulary.has(meaning(word)))) / (weightOf(content) || 1);
      const lead = margin - Math.max(-1, margin === first ? second : first);
      const support = Math.log(vectors.length);
      return [1, margin, lead, cosine(vector, centroid), covered, support, covered * support, margin * support];
    });
  };
}

/** The inverse document frequency of a stem. */
function rarities(texts: string[][]): (stem: string) => number {
  const counts = new Map<string, number>();
  for (const words of texts) for (const stem of new Set(words.map(root))) counts.set(stem, (counts.get(stem) ?? 0) + 1);
  return (stem) => Math.log((texts.length + 1) / ((counts.get(stem) ?? 0) + 5));
}

/** Words, pairs of words, and pieces of words, which carry over misspellings and compounds. */
function featuresOf(words: string[], rarity: (stem: string) => number): Features {
  const features: Features = new Map();
  words.forEach((word, at) => {
    const stem = root(word);
    const weight = rarity(stem) * (isContentWord(word) || word === VALUE ? 1 : 0.6);
    features.set(`word ${meaning(word)}`, weight);
    const previous = words[at - 1];
    if (previous) features.set(`pair ${root(previous)} ${stem}`, 0.25 * (weight + rarity(root(previous))));
    if (!isContentWord(word)) return;
    const padded = ` ${word} `;
    const pieces = padded.length - 3;
    for (let from = 0; from < pieces; from++) features.set(padded.slice(from, from + 4), weight / Math.sqrt(pieces));
  });
  return normalized(features);
}

function centroidOf(vectors: Features[]): Features {
  const sum: Features = new Map();
  for (const vector of vectors) for (const [name, value] of vector) sum.set(name, (sum.get(name) ?? 0) + value);
  return normalized(sum);
}

function cosine(short: Features, long: Features): number {
  let sum = 0;
  for (const [name, value] of short) sum += value * (long.get(name) ?? 0);
  return sum;
}
