import type { Result } from "../../core/result.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { mean } from "../../uncertainty/arithmetic.js";
import { mapConcurrently } from "../concurrently.js";
import { readRows } from "../data-sets.js";
import type { Suite } from "../suite.js";
import { plainAnswerer } from "./answers/baseline.js";

interface Paragraph {
  id: string;
  title: string;
  text: string;
}

interface Row {
  text: string;
  doc_id: string;
  answerable?: boolean;
  answers: { text: string }[];
}

interface Query extends Row {
  kind: "answerable" | "missing" | "unanswerable";
}

interface Asked {
  query: Query;
  result: Pick<Result, "status" | "answer" | "conflicts" | "certainty">;
  misquotes: number;
}

const CONCURRENCY = 4;

/**
 * Quoted answers with no model. Every third article is left out, and questions about those should not be answered. Nor
 * should the set's own unanswerable questions, which were written to look as if a paragraph in the library answered them.
 * The product uses its own fixed threshold. The baseline's is set on the labels, to abstain on 95% of the first kind.
 */
export const suite: Suite = async ({ data, open, progress }) => {
  const { kept, queries } = await readAnswerSet(data);
  const app = await open();
  const asked: Asked[] = [];
  try {
    await app.ingest(kept);
    await mapConcurrently(queries, CONCURRENCY, async (query) => {
      progress("squad2", asked.push(await ask(app, query)), queries.length);
    });
  } finally {
    await app.close();
  }

  const present = ofKind(asked, "answerable");
  const missing = ofKind(asked, "missing");
  const unanswerable = ofKind(asked, "unanswerable");
  const answered = asked.filter(({ result }) => result.status === "completed");
  const isRight = ({ query, result }: Asked): boolean =>
    query.kind === "answerable" && result.status === "completed" && holdsAnswer(result.answer, query);
  const levels = (["HIGH", "MEDIUM", "LOW"] as const).map((level) => {
    const some = answered.filter(({ result }) => result.certainty.level === level);
    const fair = some.filter(({ query }) => query.kind !== "unanswerable");
    return [
      level,
      { answers: some.length, right: mean(some.map(isRight)), rightWithoutUnanswerable: mean(fair.map(isRight)) },
    ];
  });
  return {
    cases: asked.length,
    metrics: {
      goldInAnswer: mean(present.map(isRight)),
      abstainedOnMissing: mean(missing.map(({ result }) => result.status === "abstained")),
      abstainedOnUnanswerable: mean(unanswerable.map(({ result }) => result.status === "abstained")),
      meanAnswerLength: mean(answered.map(({ result }) => result.answer.length)),
      citationsNotVerbatim: asked.reduce((sum, { misquotes }) => sum + misquotes, 0),
      conflictRate: mean(asked.map(({ result }) => result.conflicts.length > 0)),
    },
    baselines: baselineOf(kept, queries),
    details: {
      answerable: present.length,
      aboutMissingArticles: missing.length,
      unanswerable: unanswerable.length,
      failed: asked.filter(({ result }) => result.status === "failed").length,
      byLevel: Object.fromEntries(levels),
    },
  };
};

/** The paragraphs without every third article (by name, from the first), and the questions to ask of them. */
async function readAnswerSet(root: string): Promise<{ kept: Paragraph[]; queries: Query[] }> {
  const paragraphs = await readRows<Paragraph>(root, "squad2/corpus.jsonl");
  const articles = [...new Set(paragraphs.map(({ id }) => articleOf(id)))].sort();
  const kept = paragraphs.filter(({ id }) => articles.indexOf(articleOf(id)) % 3 !== 0);
  const ids = new Set(kept.map(({ id }) => id));
  const queries = (await readRows<Row>(root, "squad2/queries.jsonl")).flatMap((row): Query[] => {
    if (row.answerable !== false) return [{ ...row, kind: ids.has(row.doc_id) ? "answerable" : "missing" }];
    // Without its paragraph, it would be as easy as any other question about a missing article.
    return ids.has(row.doc_id) ? [{ ...row, kind: "unanswerable" }] : [];
  });
  return { kept, queries };
}

function ofKind<Each extends { query: Query }>(all: Each[], kind: Query["kind"]): Each[] {
  return all.filter(({ query }) => query.kind === kind);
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
  const replies = queries.map((query) => ({ query, ...answer(query.text) }));
  const strays = ofKind(replies, "missing").map(({ score }) => score);
  const threshold = strays.toSorted((a, b) => a - b)[Math.ceil(strays.length * 0.95) - 1] ?? 0;
  const present = ofKind(replies, "answerable");
  return {
    goldInAnswer: mean(present.map(({ query, text, score }) => score > threshold && holdsAnswer(text, query))),
    abstainedOnMissing: mean(strays.map((score) => score <= threshold)),
    abstainedOnUnanswerable: mean(ofKind(replies, "unanswerable").map(({ score }) => score <= threshold)),
    meanAnswerLength: mean(replies.filter(({ score }) => score > threshold).map(({ text }) => text.length)),
  };
}

function holdsAnswer(reply: string, { answers }: Query): boolean {
  return answers.some(({ text }) => reply.includes(text));
}
