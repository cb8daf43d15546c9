import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { reasonerOptionsSchema } from "../../../agents/reasoner/options.js";
import type { Decomposition, Sample } from "../../../agents/reasoner/replies.js";
import { FourfoldError, validate } from "../../../core/errors.js";
import type { Result } from "../../../core/result.js";
import { scriptedModel } from "../../../models/scripted.js";
import { presentSets, readRows } from "../../data-sets.js";
import type { SuiteContext } from "../../suite.js";

const questionSchema = z.object({
  question: z.string().trim().min(1),
  gold_norm: z.string(),
  samples: z.array(z.object({ text: z.string(), answer: z.string().nullable() })).min(1),
});
export type Question = z.infer<typeof questionSchema>;

export interface Replayed {
  question: Question;
  result: Result;
  /** Counted at the model, so that no sample goes unreported. */
  drawn: number;
  correct: boolean;
}

const DECOMPOSITION: Decomposition = {
  subquestions: [],
  kind: "closed",
  answerFormat: "",
  perspectives: [],
  consequential: false,
};

/** Every `samples/NAME.jsonl` below a data folder that has questions, by name. */
export async function readSets(root: string): Promise<Map<string, Question[]>> {
  presentSets(root, ["samples"]);
  const sets = new Map<string, Question[]>();
  for (const file of (await readdir(join(root, "samples"))).filter((name) => name.endsWith(".jsonl")).sort()) {
    const rows = await readRows(root, join("samples", file));
    const questions = rows.map((row, index) => validate(questionSchema, row, `row ${index + 1} of samples/${file}`));
    if (questions.length > 0) sets.set(file.slice(0, -".jsonl".length), questions);
  }
  if (sets.size > 0) return sets;
  throw new FourfoldError(
    "not_found",
    `${join(root, "samples")} holds no questions. See evals/README.md for the layout.`,
  );
}

/** Asks the product each question, with a model that gives its recorded samples in order, and knows nothing else. */
export async function replay(context: SuiteContext, label: string, questions: Question[]): Promise<Replayed[]> {
  let recorded: Question["samples"] = [];
  let drawn = 0;
  const model = scriptedModel(({ output }) => {
    if (output?.name === "decompose") return DECOMPOSITION;
    // No judgements of meaning were recorded, so answers are clustered by their wording alone.
    if (output?.name === "equivalence") return { groups: [] };
    return asSample(recorded[drawn++]);
  });
  const available = questions.reduce((most, { samples }) => Math.max(most, samples.length), 0);
  const maxSamples = Math.min(available, reasonerOptionsSchema.parse({}).maxSamples);

  const app = await context.open({ model, reasoner: { maxSamples } });
  try {
    const replayed: Replayed[] = [];
    for (const question of questions) {
      recorded = question.samples;
      drawn = 0;
      const result = await app.ask(question.question, { pattern: "reasoner" });
      const correct = result.status === "completed" && result.answer === question.gold_norm;
      replayed.push({ question, result, drawn, correct });
      context.progress(label, replayed.length, questions.length);
    }
    return replayed;
  } finally {
    await app.close();
  }
}

function asSample(recorded: Question["samples"][number] | undefined): Sample {
  const steps = recorded?.text.split("\n").filter((line) => line.trim()) ?? [];
  return { steps, answer: recorded?.answer ?? "", inference: "induction", assumptions: [], falsifiedBy: [] };
}
