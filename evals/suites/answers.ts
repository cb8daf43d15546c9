import type { Result } from "../../core/result.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { mean } from "../../uncertainty/arithmetic.js";
import { readRows } from "../data-sets.js";
import type { Suite } from "../suite.js";
import { plainAnswerer } from "./answers/baseline.js";

export interface Paragraph {
  id: string;
  title: string;
  text: string;
}

export interface Query {
  text: string;
  doc_id: string;
  answerable?: boolean;
  answers: { text: string }[];
}

interface Asked {
  query: Query;
  result: Pick<Result, "status" | "answer" | "conflicts" | "certainty">;
  misquotes: number;
}

const CONCURRENCY = 4;

/**
 * Quoted answers with no model. Every third article is left out: questions about the rest should be answered, and
 * questions about those should not. The product uses its own fixed threshold; the baseline's is set on these labels.
 */
export const suite: Suite = async ({ data, open, progress }) => {
  const { kept, queries } = await readAnswerSet(data, "squad2");
  const app = await open();
  const asked: Asked[] = [];
  try {
    await app.ingest(kept);
    const waiting = queries.values();
    const work = async (): Promise<void> => {
      for (const query of waiting) {
        asked.push(await ask(app, query));
        progress("squad2", asked.length, queries.length);
      }
    };
    await Promise.all(Array.from({ length: CONCURRENCY }, work));
  } finally {
    await app.close();
  }

  const ids = new Set(kept.map(({ id }) => id));
  const present = asked.filter(({ query }) => ids.has(query.doc_id));
  const missing = asked.filter(({ query }) => !ids.has(query.doc_id));
  const answered = asked.filter(({ result }) => result.status === "completed");
  const isRight = ({ query, result }: Asked): boolean =>
    ids.has(query.doc_id) && result.status === "completed" && holdsAnswer(result.answer, query);
  const levels = (["HIGH", "MEDIUM", "LOW"] as const).map((level) => {
    const some = answered.filter(({ result }) => result.certainty.level === level);
    return [level, { answers: some.length, right: mean(some.map(isRight)) }];
  });
  return {
    cases: asked.length,
    metrics: {
      goldInAnswer: mean(present.map(isRight)),
      abstainedOnMissing: mean(missing.map(({ result }) => result.status === "abstained")),
      meanAnswerLength: mean(answered.map(({ result }) => result.answer.length)),
      citationsNotVerbatim: asked.reduce((sum, { misquotes }) => sum + misquotes, 0),
      conflictRate: mean(asked.map(({ result }) => result.conflicts.length > 0)),
    },
    baselines: baselineOf(kept, queries),
    details: {
      answerable: present.length,
      aboutMissingArticles: missing.length,
      failed: asked.filter(({ result }) => result.status === "failed").length,
      byLevel: Object.fromEntries(levels),
    },
  };
};

/** A set's answerable questions, and its paragraphs without every third article (by name, from the first). */
export async function readAnswerSet(
  root: string,
  set: string,
): Promise<{ paragraphs: Paragraph[]; kept: Paragraph[]; queries: Query[] }> {
  const paragraphs = await readRows<Paragraph>(root, `${set}/corpus.jsonl`);
  const queries = await readRows<Query>(root, `${set}/queries.jsonl`);
  const articles = [...new Set(paragraphs.map(({ id }) => articleOf(id)))].sort();
  return {
    paragraphs,
    kept: paragraphs.filter(({ id }) => articles.indexOf(articleOf(id)) % 3 !== 0),
    queries: queries.filter(({ answerable }) => answerable !== false),
  };
}

export function articleOf(paragraphId: string): string {
  return paragraphId.replace(/#\d+$/, "");
}

async function ask(app: Fourfold, query: Query): Promise<Asked> {
  const { status, answer, conflicts, certainty, claims } = await app.ask(query.text, { pattern: "synthesizer" });
  let misquotes = 0;
  for (const { documentId, version, start, end, quote } of claims.flatMap(({ citations }) => citations)) {
    const { text } = await app.document(documentId, { version });
    if (text.slice(start, end) !== quote) misquotes++;
  }
  return { query, result: { status, answer, conflicts, certainty }, misquotes };
}

function baselineOf(kept: Paragraph[], queries: Query[]): Record<string, number> {
  const answer = plainAnswerer(kept);
  const ids = new Set(kept.map(({ id }) => id));
  const replies = queries.map((query) => ({ query, isThere: ids.has(query.doc_id), ...answer(query.text) }));
  const strays = replies.filter(({ isThere }) => !isThere).map(({ score }) => score);
  const threshold = strays.toSorted((a, b) => a - b)[Math.ceil(strays.length * 0.95) - 1] ?? 0;
  const present = replies.filter(({ isThere }) => isThere);
  return {
    goldInAnswer: mean(present.map(({ query, text, score }) => score > threshold && holdsAnswer(text, query))),
    abstainedOnMissing: mean(strays.map((score) => score <= threshold)),
  };
}

function holdsAnswer(reply: string, { answers }: Query): boolean {
  return answers.some(({ text }) => reply.includes(text));
}
