import type { DocumentInput } from "../../evidence/document.js";
import { readRows } from "../data-sets.js";

/** A real library with its customers' questions: the wixqa folder below `data`. */
export async function helpCentre(data: string): Promise<{ documents: DocumentInput[]; questions: string[] }> {
  const documents = await readRows<DocumentInput>(data, "wixqa/corpus.jsonl");
  const queries = await readRows<{ text: string }>(data, "wixqa/queries.jsonl");
  return {
    documents: documents.map(({ id, title, text }) => ({ id, title, text })),
    questions: queries.map(({ text }) => text),
  };
}
