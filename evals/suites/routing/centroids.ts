import { centroidOf, cosine, type Features, normalized } from "../../../router/fallback/features.js";

export interface Intent {
  name: string;
  examples: string[];
}

/** The plain method: for each request, the intent whose TF-IDF centroid is nearest. */
export function nearestCentroids(intents: Intent[], requests: string[]): { name?: string; score: number }[] {
  const texts = intents.flatMap(({ examples }) => examples.map((example) => new Set(wordsOf(example))));
  const idf = (word: string): number =>
    Math.log((1 + texts.length) / (1 + texts.filter((text) => text.has(word)).length)) + 1;
  const vectorOf = (text: string): Features => normalized(new Map(wordsOf(text).map((word) => [word, idf(word)])));
  const centroids = intents.map(({ name, examples }) => ({ name, centroid: centroidOf(examples.map(vectorOf)) }));
  return requests.map((request) => {
    const vector = vectorOf(request);
    const scored = centroids.map(({ name, centroid }) => ({ name, score: cosine(vector, centroid) }));
    return scored.sort((a, b) => b.score - a.score)[0] ?? { score: 0 };
  });
}

function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}
