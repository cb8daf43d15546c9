import { wordsOf } from "./centroids.js";

interface Labelled {
  text: string;
  label: string;
}

const FOLDS = 10;

/** Each row's label as naive Bayes predicts it, trained on the nine tenths of the rows that the row is not in. */
export function crossValidatedBayes(rows: Labelled[]): (string | undefined)[] {
  const folds = Array.from({ length: FOLDS }, (_, fold) => trainBayes(rows.filter((_, at) => at % FOLDS !== fold)));
  return rows.map(({ text }, at) => folds[at % FOLDS]?.(text));
}

/** Multinomial, with add-one smoothing. */
function trainBayes(rows: Labelled[]): (text: string) => string | undefined {
  const vocabulary = new Set(rows.flatMap(({ text }) => featuresOf(text)));
  const classes = [...new Set(rows.map(({ label }) => label))].map((label) => {
    const own = rows.filter((row) => row.label === label);
    const features = own.flatMap(({ text }) => featuresOf(text));
    const counts = new Map<string, number>();
    for (const feature of features) counts.set(feature, (counts.get(feature) ?? 0) + 1);
    const likelihood = (feature: string): number =>
      Math.log(((counts.get(feature) ?? 0) + 1) / (features.length + vocabulary.size));
    return { label, prior: Math.log(own.length), likelihood };
  });
  return (text) => {
    const known = featuresOf(text).filter((feature) => vocabulary.has(feature));
    const scored = classes.map(({ label, prior, likelihood }) => ({
      label,
      score: known.reduce((sum, feature) => sum + likelihood(feature), prior),
    }));
    return scored.sort((a, b) => b.score - a.score)[0]?.label;
  };
}

/** Words and pairs of words, each once. The first word's pair marks it as the first. */
function featuresOf(text: string): string[] {
  const words = wordsOf(text);
  return [...new Set(words.flatMap((word, at) => [word, `${words[at - 1] ?? ""} ${word}`]))];
}
