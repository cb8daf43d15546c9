import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { validate } from "../../../core/errors.js";
import { fingerprint } from "../../../core/json.js";
import { readRows, shippedData } from "../../data-sets.js";

const rowSchema = z.object({
  id: z.string(),
  text: z.string(),
  answerable: z.boolean(),
  answerability: z.enum(["answerable", "partial", "unanswerable", "underspecified"]).optional(),
  answers: z.array(z.object({ text: z.coerce.string() })),
  scale: z.string().optional(),
  doc_ids: z.array(z.string()).default([]),
  history: z.array(z.object({ role: z.enum(["user", "assistant"]), text: z.string() })).default([]),
});
type Row = z.infer<typeof rowSchema>;
type Kind = NonNullable<Row["answerability"]>;

/** All that an answerer is given. */
export interface Asked {
  id: string;
  text: string;
  turns: { request: string; answer: string }[];
  /** The one document that it is about, in a set whose questions make no sense among the others. */
  about?: string;
}

export interface Question {
  set: string;
  asked: Asked;
  kind: Kind;
  reference: string;
}

/** Of each hundred. Unanswerable questions are drawn more often than they occur, or too few would be measured. */
const SHARES: { set: string; kinds: Kind[]; share: number }[] = [
  { set: "mtrag", kinds: ["answerable", "partial"], share: 22 },
  { set: "mtrag", kinds: ["unanswerable"], share: 14 },
  { set: "mtrag", kinds: ["underspecified"], share: 4 },
  { set: "wixqa", kinds: ["answerable"], share: 20 },
  { set: "tatqa", kinds: ["answerable"], share: 20 },
  { set: "handbook", kinds: ["answerable"], share: 16 },
  { set: "handbook", kinds: ["unanswerable"], share: 4 },
];

/** No public set has people who ask about their own case, so the handbook that ships stands in. */
export function rootOf(data: string, set: string): string {
  return set === "handbook" && !existsSync(join(data, set)) ? shippedData() : data;
}

/** The rows stand in the order of their ids' hashes, so samples whose ranges do not overlap share no question. */
export async function sampleQuestions(data: string, offset: number, limit: number): Promise<Question[]> {
  const drawn: Question[] = [];
  for (const { set, kinds, share } of SHARES) {
    const root = rootOf(data, set);
    if (!existsSync(join(root, set))) continue;
    const file = `${set}/queries.jsonl`;
    const all = validate(z.array(rowSchema), await readRows(root, file), file).map((row) => questionOf(set, row));
    const [from, to] = [offset, offset + limit].map((place) => Math.round((place * share) / 100));
    const fitting = all.filter(({ kind }) => kinds.includes(kind));
    drawn.push(...fitting.sort((a, b) => (fingerprint(a.asked.id) < fingerprint(b.asked.id) ? -1 : 1)).slice(from, to));
  }
  return drawn;
}

function questionOf(set: string, { id, text, history, doc_ids, answers, scale, ...labels }: Row): Question {
  const turns = history.flatMap(({ role, text: request }, at) =>
    role === "user" ? [{ request, answer: history[at + 1]?.text ?? "" }] : [],
  );
  return {
    set,
    asked: { id, text, turns, about: set === "tatqa" ? doc_ids[0] : undefined },
    kind: labels.answerability ?? (labels.answerable ? "answerable" : "unanswerable"),
    reference: `${answers.map((answer) => answer.text).join("; ")} ${scale ?? ""}`.trim(),
  };
}
