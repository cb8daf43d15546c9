import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { validate } from "../../../core/errors.js";
import { clusterAnswers } from "../../../uncertainty/cluster.js";
import { readRows } from "../../data-sets.js";

const rowSchema = z.object({
  question: z.string(),
  answers: z.array(z.object({ text: z.string(), human_correct: z.boolean() })),
});

interface Pair {
  question: string;
  a: string;
  b: string;
  same: boolean;
}

export interface PairScores {
  pairs: number;
  merged: number;
  precision: number;
  recall: number;
}

const FOLDER = "answer-equivalence";
const SHORT_WORDS = 5;

/**
 * Clustering by wording against labelled answers. Two right answers to a question mean the same, and a right and a
 * wrong one do not; two wrong ones tell nothing. Absent when the data folder has no such set.
 */
export async function measureEquivalence(
  root: string,
): Promise<Record<"all" | "short" | "exactAll" | "exactShort", PairScores> | undefined> {
  if (!existsSync(join(root, FOLDER))) return undefined;
  const pairs: Pair[] = [];
  for (const file of (await readdir(join(root, FOLDER))).filter((name) => name.endsWith(".jsonl"))) {
    const rows = await readRows(root, join(FOLDER, file));
    pairs.push(
      ...rows.flatMap((row, index) => pairsOf(validate(rowSchema, row, `row ${index + 1} of ${FOLDER}/${file}`))),
    );
  }
  const short = pairs.filter(({ a, b }) => [a, b].every((text) => text.split(/\s+/).length <= SHORT_WORDS));
  const clustered = ({ question, a, b }: Pair): boolean =>
    clusterAnswers([a, b], { question })[0]?.members.length === 2;
  const exact = ({ a, b }: Pair): boolean => a.toLowerCase() === b.toLowerCase();
  return {
    all: score(pairs, clustered),
    short: score(short, clustered),
    exactAll: score(pairs, exact),
    exactShort: score(short, exact),
  };
}

function pairsOf({ question, answers }: z.infer<typeof rowSchema>): Pair[] {
  return answers.flatMap((a, index) =>
    answers
      .slice(index + 1)
      .filter((b) => a.human_correct || b.human_correct)
      .map((b) => ({ question, a: a.text.trim(), b: b.text.trim(), same: a.human_correct && b.human_correct })),
  );
}

function score(pairs: readonly Pair[], merges: (pair: Pair) => boolean): PairScores {
  const merged = pairs.filter(merges);
  const right = merged.filter(({ same }) => same).length;
  return {
    pairs: pairs.length,
    merged: merged.length,
    precision: right / Math.max(1, merged.length),
    recall: right / Math.max(1, pairs.filter(({ same }) => same).length),
  };
}
