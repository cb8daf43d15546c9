import type { Result } from "../../core/result.js";
import type { SearchHit } from "../../evidence/document.js";
import { mean } from "../../uncertainty/arithmetic.js";
import { presentSets } from "../data-sets.js";
import type { Suite, SuiteContext } from "../suite.js";
import { type LabelledQuestion, readQuestions, showsEvidence } from "./helpdesk/questions.js";

interface Asked extends LabelledQuestion {
  set: string;
  result: Result;
  isRight: boolean;
  /** The three best hits of search. */
  hits: SearchHit[];
}

const SETS = ["techqa", "wixqa"] as const;

/**
 * People's own support questions, through `ask` with no model and no pattern named. An answer is right if a quote shows
 * the labelled span, or comes from the labelled article. Any answer to a question that has none is wrong.
 * `evidenceShown` counts the evidence in the answer or in `passages`. A forum post is asked by its subject.
 */
export const suite: Suite = async (context) => {
  const sets = presentSets(context.data, SETS);
  const asked: Asked[] = [];
  for (const set of sets) asked.push(...(await askAll(set, context)));
  const heldOut = asked.filter(({ isHeldOut }) => isHeldOut);
  return {
    cases: asked.length,
    metrics: figuresOf(asked),
    baselines: baselineOf(asked),
    details: {
      heldOut: figuresOf(heldOut),
      heldOutBaselines: baselineOf(heldOut),
      ...Object.fromEntries(sets.map((set) => [set, figuresOf(asked.filter((each) => each.set === set))])),
    },
  };
};

async function askAll(set: string, { data, open, progress }: SuiteContext): Promise<Asked[]> {
  const { documents, questions } = await readQuestions(data, set);
  const app = await open();
  const asked: Asked[] = [];
  try {
    await app.ingest(documents);
    for (const question of questions) {
      const [result, hits] = await Promise.all([app.ask(question.text), app.search(question.text, { limit: 3 })]);
      const quotes = result.claims.flatMap(({ citations }) => citations);
      const isRight = result.status === "completed" && showsEvidence(quotes, question);
      asked.push({ ...question, set, result, isRight, hits });
      progress(set, asked.length, questions.length);
    }
  } finally {
    await app.close();
  }
  return asked;
}

function figuresOf(asked: Asked[]): Record<string, number> {
  const answered = asked.filter(({ result }) => result.status === "completed");
  const at = (level: string): Asked[] => answered.filter(({ result }) => result.certainty.level === level);
  const sure = new Set([...at("HIGH"), ...at("MEDIUM")]);
  const answerable = asked.filter(isAnswerable);
  return {
    failed: asked.filter(({ result }) => result.status === "failed").length,
    answersAtHigh: at("HIGH").length,
    rightAtHigh: mean(at("HIGH").map(({ isRight }) => isRight)),
    answersAtMedium: at("MEDIUM").length,
    rightAtMedium: mean(at("MEDIUM").map(({ isRight }) => isRight)),
    answersAtLow: at("LOW").length,
    rightAtLow: mean(at("LOW").map(({ isRight }) => isRight)),
    precisionAtMediumOrAbove: mean([...sure].map(({ isRight }) => isRight)),
    evidenceShown: mean(answerable.map((each) => each.isRight || showsEvidence(each.result.passages ?? [], each))),
    rightAtMediumOrAbove: mean(answerable.map((each) => each.isRight && sure.has(each))),
    meanAnswerLength: mean([...sure].map(({ result }) => result.answer.length)),
    abstainedOnUnanswerable: mean(
      asked.filter((each) => !isAnswerable(each)).map(({ result }) => result.status === "abstained"),
    ),
  };
}

/**
 * Search alone. It shows three passages, and answers with the whole of the first as often as the product answers at
 * MEDIUM or above: where the first leads the second by most. That does better than its score, or than the words it covers.
 */
function baselineOf(asked: Asked[]): Record<string, number> {
  const count = asked.filter(
    ({ result }) => result.status === "completed" && ["HIGH", "MEDIUM"].includes(result.certainty.level),
  ).length;
  const leadOf = ({ hits: [first, second] }: Asked): number => (first?.score ?? 0) - (second?.score ?? 0);
  const sure = asked.toSorted((a, b) => leadOf(b) - leadOf(a)).slice(0, count);
  const isRight = (each: Asked): boolean => sure.includes(each) && showsEvidence(each.hits.slice(0, 1), each);
  const answerable = asked.filter(isAnswerable);
  return {
    precisionAtMediumOrAbove: mean(sure.map(isRight)),
    evidenceShown: mean(answerable.map((each) => showsEvidence(each.hits, each))),
    rightAtMediumOrAbove: mean(answerable.map(isRight)),
    meanAnswerLength: mean(sure.map(({ hits }) => hits[0]?.text.length ?? 0)),
  };
}

function isAnswerable({ evidence }: LabelledQuestion): boolean {
  return evidence.length > 0;
}
