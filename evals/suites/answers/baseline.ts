import { sentences } from "../../../language/sentences.js";
import { terms } from "../../../language/terms.js";
import { plainBm25 } from "../retrieval/plain-bm25.js";

/**
 * The two sentences of BM25's best paragraph that share the most IDF with the question. `score` is the share of the
 * question's IDF that the paragraph holds.
 */
export function plainAnswerer(
  documents: { id: string; title: string; text: string }[],
): (question: string) => { text: string; score: number } {
  const search = plainBm25(documents);
  const stemsOf = (text: string): Set<string> => new Set(terms(text, "english"));
  const frequencies = new Map<string, number>();
  for (const { title, text } of documents) {
    for (const stem of stemsOf(`${title}\n${text}`)) frequencies.set(stem, (frequencies.get(stem) ?? 0) + 1);
  }

  return (question) => {
    const asked = stemsOf(question);
    const overlap = (text: string): number =>
      [...stemsOf(text)]
        .filter((stem) => asked.has(stem))
        .reduce((sum, stem) => sum + Math.log(documents.length / (frequencies.get(stem) ?? 1)), 0);
    const [best] = search(question);
    const { title = "", text = "" } = documents.find(({ id }) => id === best) ?? {};
    const ranked = sentences(text)
      .map(({ start, end }) => text.slice(start, end))
      .sort((a, b) => overlap(b) - overlap(a));
    return { text: ranked.slice(0, 2).join(" "), score: overlap(`${title}\n${text}`) / (overlap(question) || 1) };
  };
}
