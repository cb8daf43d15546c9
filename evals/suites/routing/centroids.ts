import { centroidOf, cosine, type Features, normalized } from "../../../router/fallback/features.js";

export interface Intent {
  name: string;
  examples: string[];
}

/** The plain method: for each request, the intent whose TF-IDF centroid is nearest. */
export function nearestCentroids(intents: Intent[], requests: string[]): { name?: string; score: number }[] {
  const texts = intents.flatMap(({ examples }) => examples.map((example) => new Set(featuresOf(example))));
  const counts = new Map<string, number>();
  for (const text of texts) for (const feature of text) counts.set(feature, (counts.get(feature) ?? 0) + 1);
  const idf = (feature: string): number => Math.log((1 + texts.length) / (1 + (counts.get(feature) ?? 0))) + 1;
  const vectorOf = (text: string): Features => normalized(new Map(featuresOf(text).map((each) => [each, idf(each)])));
  const centroids = intents.map(({ name, examples }) => ({ name, centroid: centroidOf(examples.map(vectorOf)) }));
  return requests.map((request) => {
    const vector = vectorOf(request);
    const scored = centroids.map(({ name, centroid }) => ({ name, score: cosine(vector, centroid) }));
    return scored.sort((a, b) => b.score - a.score)[0] ?? { score: 0 };
  });
}

/** Words, pairs of words and pieces of four letters, which do better together than any of them alone. */
function featuresOf(text: string): string[] {
  return wordsOf(text).flatMap((word, at, words) => [
    word,
    ...(at > 0 ? [`${words[at - 1]} ${word}`] : []),
    ...Array.from({ length: word.length - 1 }, (_, from) => ` ${word} `.slice(from, from + 4)),
  ]);
}

export function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}
