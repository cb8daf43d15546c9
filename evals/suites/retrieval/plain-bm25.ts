import { detectLanguage } from "../../../language/languages.js";
import { terms } from "../../../language/terms.js";

const K1 = 1.2;
const B = 0.75;

/** Textbook BM25 in memory, over whole documents with their titles, with the product's stems. Gives ids, best first. */
export function plainBm25(documents: { id: string; title?: string; text: string }[]): (query: string) => string[] {
  const language = detectLanguage(documents.map(({ text }) => text.slice(0, 200)).join(" ")) ?? "english";
  const postings = new Map<string, { id: string; frequency: number; length: number }[]>();
  let totalLength = 0;
  for (const { id, title = "", text } of documents) {
    const all = terms(`${title}\n${text}`, language);
    totalLength += all.length;
    const frequencies = new Map<string, number>();
    for (const term of all) frequencies.set(term, (frequencies.get(term) ?? 0) + 1);
    for (const [term, frequency] of frequencies) {
      if (!postings.has(term)) postings.set(term, []);
      postings.get(term)?.push({ id, frequency, length: all.length });
    }
  }
  return (query) => {
    const scores = new Map<string, number>();
    for (const term of terms(query, language)) {
      const holders = postings.get(term) ?? [];
      const idf = Math.log(1 + (documents.length - holders.length + 0.5) / (holders.length + 0.5));
      for (const { id, frequency, length } of holders) {
        const damping = K1 * (1 - B + (B * length * documents.length) / totalLength);
        scores.set(id, (scores.get(id) ?? 0) + (idf * frequency) / (frequency + damping));
      }
    }
    return [...scores].sort(([, a], [, b]) => b - a).map(([id]) => id);
  };
}
