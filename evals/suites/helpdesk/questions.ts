import { createHash } from "node:crypto";
import type { DocumentInput } from "../../../evidence/document.js";
import { readRows } from "../../data-sets.js";

interface Row {
  id: string;
  text: string;
  /** The title of a forum post, by which it is asked. */
  subject?: string;
  doc_ids?: string[];
  doc_id?: string;
  answers: { text: string; start?: number }[];
  answerable?: boolean;
}

export interface Place {
  documentId: string;
  start: number;
  end: number;
}

export interface LabelledQuestion {
  id: string;
  text: string;
  /** Where the answer stands: a span, or a whole document if the label is no span of it. None, if there is no answer. */
  evidence: Place[];
  /** Nothing is fitted on it. */
  isHeldOut: boolean;
}

export async function readQuestions(
  root: string,
  set: string,
): Promise<{ documents: DocumentInput[]; questions: LabelledQuestion[] }> {
  const corpus = await readRows<DocumentInput>(root, `${set}/corpus.jsonl`);
  const texts = new Map(corpus.map(({ id, text }) => [id, text]));
  const rows = await readRows<Row>(root, `${set}/queries.jsonl`);
  return {
    documents: corpus.map(({ id, title, text }) => ({ id, title, text })),
    questions: rows.map((row) => {
      const text = row.subject ?? row.text;
      const evidence = row.answerable === false ? [] : evidenceOf(row, texts);
      // Questions about one document are often alike, so they stay on one side.
      const hash = createHash("sha256").update(evidence[0]?.documentId ?? text);
      return { id: row.id, text, evidence, isHeldOut: hash.digest().readUInt8() % 2 === 1 };
    }),
  };
}

/** Whether a quote or a passage shows the evidence: half of the shorter of the two lies in the other. */
export function showsEvidence(shown: Place[], { evidence }: Pick<LabelledQuestion, "evidence">): boolean {
  const overlap = (a: Place, b: Place): boolean =>
    a.documentId === b.documentId &&
    2 * (Math.min(a.end, b.end) - Math.max(a.start, b.start)) >= Math.min(a.end - a.start, b.end - b.start);
  return shown.some((place) => evidence.some((gold) => overlap(place, gold)));
}

/** The labels count code points, and citations count UTF-16 units. */
function evidenceOf({ doc_id, doc_ids = doc_id ? [doc_id] : [], answers }: Row, texts: Map<string, string>): Place[] {
  return doc_ids.flatMap((documentId) => {
    const whole = texts.get(documentId) ?? "";
    return answers.flatMap(({ text, start: points }) => {
      const starts = points === undefined ? placesOf(text, whole) : [[...whole].slice(0, points).join("").length];
      if (starts.length === 0) return [{ documentId, start: 0, end: whole.length }];
      return starts.map((start) => ({ documentId, start, end: start + text.length }));
    });
  });
}

function placesOf(text: string, whole: string, from = 0): number[] {
  const at = text ? whole.indexOf(text, from) : -1;
  return at < 0 ? [] : [at, ...placesOf(text, whole, at + text.length)];
}
