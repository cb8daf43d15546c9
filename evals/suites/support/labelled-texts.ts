import { FourfoldError } from "../../../core/errors.js";
import { readRows } from "../../data-sets.js";

/** Folder names. "support" is for a set of your own; a small invented one ships. */
export const LABELLED_SETS = ["ragtruth", "fever-symmetric", "expertqa", "support"] as const;
export type LabelledSet = (typeof LABELLED_SETS)[number];

export interface LabelledText {
  text: string;
  sources: string[];
  supported: boolean;
  /** Rows that share a source share a group, which cross-validation never splits. */
  group: string;
  /** Whether the claim at these UTF-16 offsets is labelled true. */
  isTrue(claim: { start: number; end: number }): boolean;
}

interface Row {
  id: string;
  text: string;
  doc_ids: string[];
  group?: string;
  source_id?: string;
  question_id?: string;
  label?: string;
  hallucinated?: boolean;
  /** In code points. */
  spans?: { start: number; end: number }[];
}

export async function labelledTexts(root: string, set: LabelledSet): Promise<LabelledText[]> {
  const corpus = await readRows<{ id: string; text: string }>(root, `${set}/corpus.jsonl`);
  const texts = new Map(corpus.map(({ id, text }) => [id, text]));
  return (await readRows<Row>(root, `${set}/queries.jsonl`)).map((row) => {
    const sources = row.doc_ids.map((id) => {
      const text = texts.get(id);
      if (text === undefined)
        throw new FourfoldError("invalid_input", `${set}/corpus.jsonl lacks ${id}, which ${row.id} cites.`);
      return text;
    });
    const supported = set === "ragtruth" ? !row.hallucinated : row.label === "SUPPORTS" || row.label === "Complete";
    const units = (points: number): number => [...row.text].slice(0, points).join("").length;
    const faults = (row.spans ?? []).map(({ start, end }) => ({ start: units(start), end: units(end) }));
    return {
      text: row.text,
      sources,
      supported,
      group: row.group ?? row.source_id ?? row.question_id ?? row.id,
      isTrue: ({ start, end }) =>
        supported || (faults.length > 0 && !faults.some((fault) => fault.start < end && fault.end > start)),
    };
  });
}
