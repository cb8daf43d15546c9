import { FourfoldError } from "../../../core/errors.js";

/** A row of queries.jsonl. The kind of label decides the measure. */
export interface LabelledQuery {
  id: string;
  text: string;
  qrels?: Record<string, number>;
  supporting_doc_ids?: string[];
  doc_id?: string;
}

/** `found` holds the document of each hit in order, so a document may come twice, and then takes two places. */
export function grade(query: LabelledQuery, found: string[]): { measure: string; value: number } {
  const { qrels, supporting_doc_ids: needed, doc_id: wanted } = query;
  if (qrels) return { measure: "NdcgAt10", value: ndcgAt10(qrels, found) };
  if (needed) return { measure: "BothInTop5", value: Number(needed.every((id) => found.slice(0, 5).includes(id))) };
  if (wanted) return { measure: "Top3", value: Number(found.slice(0, 3).includes(wanted)) };
  throw new FourfoldError("invalid_input", `Query ${query.id} needs a label: qrels, supporting_doc_ids or doc_id.`);
}

function ndcgAt10(qrels: Record<string, number>, found: string[]): number {
  const relevance = new Map(Object.entries(qrels));
  const gains = found.slice(0, 10).map((id, rank) => (found.indexOf(id) === rank ? (relevance.get(id) ?? 0) : 0));
  const ideal = discounted([...relevance.values()].sort((a, b) => b - a).slice(0, 10));
  return ideal > 0 ? discounted(gains) / ideal : 0;
}

function discounted(gains: number[]): number {
  return gains.reduce((sum, gain, rank) => sum + gain / Math.log2(rank + 2), 0);
}
