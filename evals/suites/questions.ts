import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { FourfoldError } from "../../core/errors.js";
import type { DocumentInput } from "../../evidence/document.js";
import type { Model } from "../../models/model.js";
import { mapConcurrently } from "../concurrently.js";
import { readRows } from "../data-sets.js";
import { PATIENT } from "../scratch.js";
import type { Suite, SuiteContext } from "../suite.js";
import { type Answer, answerByFourfold, answerPlainly } from "./questions/answerers.js";
import { type Grade, gradeBlind } from "./questions/grade.js";
import { type Question, rootOf, sampleQuestions } from "./questions/sample.js";

interface Graded extends Question {
  fourfold: Answer & Grade;
  plain: Answer & Grade;
}

/**
 * Asks real users' questions of Fourfold and of plain retrieval on the same model, and has a model grade both, blind.
 * The baseline gets the conversation and the top eight passages of the same search, in one call. The grader sees the
 * reference answer and every passage that either side was shown. A reply is `right` if it gives the reference's main
 * point, or declines or asks back where it should. `--offset 100` draws a second hundred.
 */
export const suite: Suite = async (context) => {
  const { data, model, offset = 0, limit = 100, out, progress } = context;
  if (!model) {
    throw new FourfoldError("model_required", "This suite needs a model. Add --model, such as --model openai:gpt-5.");
  }
  const questions = await sampleQuestions(data, offset, limit);
  if (questions.length === 0) throw new FourfoldError("not_found", "No question is left to ask. Lower --offset.");

  let done = 0;
  const sets = [...new Set(questions.map(({ set }) => set))];
  const bySet = await Promise.all(
    sets.map((name) => {
      const own = questions.filter(({ set }) => set === name);
      return askAll(name, own, model, context, () => progress("questions", ++done, questions.length));
    }),
  );
  const graded = bySet.flat();
  if (out) {
    await mkdir(out, { recursive: true });
    await writeFile(join(out, "questions.md"), graded.map(render).join("\n"));
  }
  const both = (rows: Graded[]): object => ({ fourfold: figuresOf(rows, "fourfold"), plain: figuresOf(rows, "plain") });
  const details = Object.fromEntries(sets.map((name, at) => [name, both(bySet[at] ?? [])]));
  return {
    cases: graded.length,
    metrics: figuresOf(graded, "fourfold"),
    baselines: figuresOf(graded, "plain"),
    details,
  };
};

async function askAll(
  set: string,
  questions: Question[],
  model: Model,
  { data, open, graderModel = model, concurrency = 4, signal }: SuiteContext,
  onDone: () => void,
): Promise<Graded[]> {
  const app = await open({ ...PATIENT, model });
  const corpus = await readRows<DocumentInput>(rootOf(data, set), `${set}/corpus.jsonl`);
  // Where each question is about one document, a role keeps the others from it.
  const apart = new Set(questions.flatMap(({ asked }) => asked.about ?? []));
  const documents = corpus.map(({ id, title, text }) => ({ id, title, text, roles: apart.has(id) ? [id] : undefined }));
  await app.ingest(documents.filter(({ roles }) => roles || apart.size === 0));

  return mapConcurrently(questions, concurrency, async (question) => {
    const answers = await Promise.all([
      answerByFourfold(app, question.asked, signal),
      answerPlainly(app, model, question.asked, signal),
    ]);
    const grades = await gradeBlind(graderModel, question, answers, signal);
    onDone();
    return { ...question, fourfold: { ...answers[0], ...grades[0] }, plain: { ...answers[1], ...grades[1] } };
  });
}

function figuresOf(graded: Graded[], side: "fourfold" | "plain"): Record<string, number> {
  const total = (count: (answer: Answer & Grade, question: Question) => number | boolean): number =>
    graded.reduce((sum, each) => sum + Number(count(each[side], each)), 0);
  return {
    right: total(({ right }) => right),
    unsupportedSentences: total(({ unsupported }) => unsupported.length),
    unanswerable: total((_, { kind }) => kind === "unanswerable"),
    unanswerableLeftUnanswered: total(({ answers }, { kind }) => kind === "unanswerable" && !answers),
    modelCalls: total(({ calls }) => calls),
    promptTokens: total(({ promptTokens }) => promptTokens),
  };
}

function render({ set, asked, kind, reference, fourfold, plain }: Graded): string {
  const sides = Object.entries({ Fourfold: fourfold, Plain: plain }).map(([name, answer]) =>
    [
      `### ${name}: ${answer.right ? "right" : "wrong"}`,
      answer.text,
      ...answer.unsupported.map((sentence) => `Unsupported: ${sentence}`),
      answer.diagnosis ?? "",
    ].join("\n\n"),
  );
  return [`## ${set} ${asked.id}, ${kind}`, asked.text, `Reference: ${reference}`, ...sides].join("\n\n");
}
