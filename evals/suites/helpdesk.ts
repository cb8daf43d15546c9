import type { Result } from "../../core/result.js";
import { mean } from "../../uncertainty/arithmetic.js";
import { presentSets } from "../data-sets.js";
import type { Suite, SuiteContext } from "../suite.js";
import { type LabelledQuestion, readQuestions, showsEvidence } from "./helpdesk/questions.js";

interface Asked extends LabelledQuestion {
  set: string;
  result: Result;
  isRight: boolean;
  /** The evidence is among the three best hits of plain search. */
  isFound: boolean;
}

const SETS = ["techqa", "wixqa"] as const;

/**
 * People's own support questions, through `ask` with no model and no pattern named. An answer is right if a quote shows
 * the labelled span, or comes from the labelled article. Any answer to a question that has none is wrong.
 */
export const suite: Suite = async (context) => {
  const sets = presentSets(context.data, SETS);
  const asked: Asked[] = [];
  for (const set of sets) asked.push(...(await askAll(set, context)));
  return {
    cases: asked.length,
    metrics: figuresOf(asked),
    baselines: { evidenceShown: mean(asked.filter(isAnswerable).map(({ isFound }) => isFound)) },
    details: {
      heldOut: figuresOf(asked.filter(({ isHeldOut }) => isHeldOut)),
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
      asked.push({ ...question, set, result, isRight, isFound: showsEvidence(hits, question) });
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
    evidenceShown: mean(answerable.map((each) => each.isRight || showsEvidence(each.result.passages ?? [], each))),
    rightAtMediumOrAbove: mean(answerable.map((each) => each.isRight && sure.has(each))),
    meanAnswerLength: mean([...sure].map(({ result }) => result.answer.length)),
    abstainedOnUnanswerable: mean(
      asked.filter((each) => !isAnswerable(each)).map(({ result }) => result.status === "abstained"),
    ),
  };
}

function isAnswerable({ evidence }: LabelledQuestion): boolean {
  return evidence.length > 0;
}
