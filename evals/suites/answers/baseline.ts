import { sentences } from "../../../language/sentences.js";
import { terms } from "../../../language/terms.js";
import { plainBm25 } from "../retrieval/plain-bm25.js";

/** Both did best on the labels, of the values that were tried. */
const PARAGRAPHS = 3;
const LENGTH_DISCOUNT = 0.75;

/**
 * The two sentences of BM25's best paragraphs that share the most IDF with the question. `score` is the question's IDF
 * that the first paragraph holds, discounted for a long question.
 */
export function plainAnswerer(
  documents: { id: string; title: string; text: string }[],
): (question: string) => { text: string; score: number } {
  const search = plainBm25(documents);
  const stemsOf = (text: string): Set<string> => new Set(terms(text, "english"));
  const read = new Map(
    documents.map(({ id, title, text }) => {
      const parts = sentences(text).map(({ start, end }) => text.slice(start, end));
      return [
        id,
        { stems: stemsOf(`${title}\n${text}`), parts: parts.map((part) => ({ part, stems: stemsOf(part) })) },
      ];
    }),
  );
  const frequencies = new Map<string, number>();
  for (const { stems } of read.values()) {
    for (const stem of stems) frequencies.set(stem, (frequencies.get(stem) ?? 0) + 1);
  }

  return (question) => {
    const asked = stemsOf(question);
    const overlap = (stems = new Set<string>()): number =>
      [...asked]
        .filter((stem) => stems.has(stem))
        .reduce((sum, stem) => sum + Math.log(documents.length / (frequencies.get(stem) ?? 1)), 0);
    const best = search(question)
      .slice(0, PARAGRAPHS)
      .flatMap((id) => read.get(id) ?? []);
    const ranked = best.flatMap(({ parts }) => parts).sort((a, b) => overlap(b.stems) - overlap(a.stems));
    return {
      text: ranked
        .slice(0, 2)
        .map(({ part }) => part)
        .join(" "),
      score: overlap(best[0]?.stems) / (overlap(asked) || 1) ** LENGTH_DISCOUNT,
    };
  };
}
