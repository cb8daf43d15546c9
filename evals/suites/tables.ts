import { calculate } from "../../evidence/calculator.js";
import { presentSets, readRows } from "../data-sets.js";
import { PATIENT } from "../scratch.js";
import type { Suite } from "../suite.js";
import { agreeableModel, numbersIn, type Quoted, type Shown, share } from "./ceiling/script.js";

const SETS = ["tatqa", "tables"] as const;

interface Question {
  id: string;
  text: string;
  doc_ids: string[];
  answers: { text: string }[];
  answer_type: "span" | "multi-span" | "arithmetic" | "count";
  scale: string;
  derivation: string;
}

/**
 * A ceiling: the share of questions on tables that are answered when the model gives the gold answer and derivation.
 * Search, the calculator and the checks are real. No table is queried. `--offset` and `--limit` count documents.
 */
export const suite: Suite = async ({ data, open, progress, offset = 0, limit = Number.POSITIVE_INFINITY }) => {
  const [set] = presentSets(data, SETS);
  const corpus = await readRows<{ id: string; text: string }>(data, `${set}/corpus.jsonl`);
  const questions = await readRows<Question>(data, `${set}/queries.jsonl`);
  const documents = corpus.slice(offset, offset + limit);
  let current: Question | undefined;
  const app = await open({
    ...PATIENT,
    model: agreeableModel((shown, prompt) => current && draftOf(current, shown, prompt)),
  });
  try {
    const outcomes: { question: Question; answered: boolean; why: string }[] = [];
    for (const [index, { id, text }] of documents.entries()) {
      // The questions name no company, so each report is alone in the library.
      await app.ingest([{ id: "report", title: "Report", text }]);
      for (const question of questions.filter(({ doc_ids }) => doc_ids.includes(id))) {
        current = question;
        const { status, claims, removed, answer } = await app.ask(question.text, { pattern: "synthesizer" });
        const isGiven = question.answers.every((gold) => bare(answer).includes(bare(gold.text)));
        const citesReport = claims.some(({ citations }) => citations.some(({ documentId }) => documentId === "report"));
        outcomes.push({
          question,
          answered: status === "completed" && isGiven && citesReport,
          why: removed[0]?.reason ?? answer,
        });
      }
      progress("tables", index + 1, documents.length);
    }
    const answered = (...types: string[]): number =>
      share(
        outcomes.filter(({ question }) => types.includes(question.answer_type)),
        (each) => each.answered,
      );
    const missed = outcomes.filter((each) => !each.answered);
    return {
      cases: outcomes.length,
      metrics: {
        answered: share(outcomes, (each) => each.answered),
        spansAnswered: answered("span", "multi-span"),
        arithmeticAnswered: answered("arithmetic"),
        countsAnswered: answered("count"),
      },
      baselines: {},
      details: {
        missed: missed.map(({ question, why }) => ({
          id: question.id,
          gold: sentenceOf(question),
          derivation: question.derivation,
          why,
        })),
      },
    };
  } finally {
    await app.close();
  }
};

/** Quotes the lines that hold the answer or its operands. If some are not shown, it asks once for the whole document. */
function draftOf(question: Question, shown: Shown[], prompt: string): unknown {
  const { answer_type: type, answers, derivation } = question;
  const lines = shown.flatMap(({ id, text }) =>
    text.split("\n").flatMap((quote) => (bare(quote) ? { evidence: id, quote } : [])),
  );
  const spans = type === "count" ? derivation.split("##") : answers.map(({ text }) => text);
  const holding = (number: string): Quoted | undefined => lines.find(({ quote }) => numbersIn(quote).includes(number));
  const saying = (span: string): Quoted | undefined =>
    lines.find(
      ({ quote }) =>
        bare(quote).includes(bare(span)) && numbersIn(span).every((number) => numbersIn(quote).includes(number)),
    );
  const found =
    type === "arithmetic"
      ? numbersIn(derivation).map(holding)
      : spans.flatMap((span) => saying(span) ?? [nearest(span, lines), ...numbersIn(span).map(holding)]);
  const isWhole = type === "arithmetic" ? found.every(Boolean) : spans.every(saying);
  if (!isWhole && !/^(?:document "|search "report")/m.test(prompt))
    return { lookups: [shown[0] ? { to: "document", input: shown[0].id } : { to: "search", input: "report" }] };
  const quotes = [...new Set(found)].filter((each) => each !== undefined);
  return {
    claims: [
      { text: sentenceOf(question), quotes, calculations: type === "arithmetic" ? [expressionOf(question)] : [] },
    ],
  };
}

function sentenceOf({ answer_type: type, answers, scale, derivation }: Question): string {
  const values = answers.map(({ text }) =>
    scale && /\d$/.test(text) ? `${text}${scale === "percent" ? "%" : ` ${scale}`}` : text,
  );
  return type === "count"
    ? `There are ${values[0]}: ${derivation.split("##").join("; ")}`
    : `It is ${values.join("; ")}`;
}

/** The derivation as the prompt asks for it, with no units. Its "%" is a unit in "4% - 3%", and not in "1,027 / 11%". */
function expressionOf({ derivation, answers }: Question): string {
  const written = derivation
    .replace(/[$€£]|\s*\b(?:million|thousand|billion)s?\b/g, "")
    .replaceAll("[", "(")
    .replaceAll("]", ")")
    .trim();
  const unitless = written.replaceAll("%", "");
  const error = (expression: string): number => {
    try {
      return Math.abs(Number(calculate(expression).split(" ").at(-1)) - Number(answers[0]?.text));
    } catch {
      return Number.POSITIVE_INFINITY;
    }
  };
  return error(written) < error(unitless) ? written : unitless;
}

function nearest(span: string, lines: Quoted[]): Quoted | undefined {
  const words = span.toLowerCase().split(/\s+/);
  const shared = ({ quote }: Quoted): number => words.filter((word) => quote.toLowerCase().includes(word)).length;
  return lines.toSorted((a, b) => shared(b) - shared(a))[0];
}

function bare(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}
