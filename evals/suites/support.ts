import { existsSync } from "node:fs";
import { join } from "node:path";
import type { CheckReport } from "../../evidence/check/check-text.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { presentSets, readRows } from "../data-sets.js";
import { auroc } from "../metrics/auroc.js";
import type { Suite, SuiteContext, SuiteReport } from "../suite.js";
import { changedNumbers } from "./support/changed-numbers.js";
import { LABELLED_SETS, type LabelledSet, type LabelledText, labelledTexts } from "./support/labelled-texts.js";

/** The sets whose paragraphs lend sentences to have a number changed. */
const PARAGRAPH_SETS = ["squad2", "xquad-de", "xquad-zh", "ragtruth", "support"];
const CHANGES_PER_SET = 500;

/** Grades `check` on labelled texts beside plain word overlap, and on true sentences with one number changed. */
export const suite: Suite = async (context) => {
  const labelled = presentSets(context.data, LABELLED_SETS);
  const app = await context.open();
  try {
    const parts: SuiteReport[] = [];
    for (const set of labelled) parts.push(await gradeLabelled(app, context, set));
    parts.push(await gradeChangedNumbers(app, context));
    return parts.reduce((all, part) => ({
      cases: all.cases + part.cases,
      metrics: { ...all.metrics, ...part.metrics },
      baselines: { ...all.baselines, ...part.baselines },
      details: { ...all.details, ...part.details },
    }));
  } finally {
    await app.close();
  }
};

async function gradeLabelled(app: Fourfold, { data, progress }: SuiteContext, set: LabelledSet): Promise<SuiteReport> {
  const texts = await labelledTexts(data, set);
  const cases: (LabelledText & { report: CheckReport })[] = [];
  for (const text of texts) {
    cases.push({ ...text, report: await app.check(text.text, text.sources) });
    progress(set, cases.length, texts.length);
  }
  const name = set.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const ranking = (score: (each: (typeof cases)[number]) => number): number =>
    auroc(
      cases.map(score),
      cases.map(({ supported }) => supported),
    );
  const claims = cases.flatMap(({ report, isTrue }) =>
    report.claims.map((claim) => ({ removed: !claim.supported, isTrue: isTrue(claim) })),
  );
  return {
    cases: cases.length,
    metrics: {
      [`${name}Auroc`]: ranking(({ report }) => report.support),
      [`${name}TrueClaimsRemoved`]: share(
        claims.filter(({ isTrue }) => isTrue),
        ({ removed }) => removed,
      ),
      [`${name}FalseClaimsRemoved`]: share(
        claims.filter(({ isTrue }) => !isTrue),
        ({ removed }) => removed,
      ),
    },
    baselines: { [`${name}Auroc`]: ranking(wordOverlap) },
    details: {
      [name]: {
        texts: cases.length,
        trueTextsSupported: share(
          cases.filter(({ supported }) => supported),
          ({ report }) => report.supported,
        ),
        falseTextsSupported: share(
          cases.filter(({ supported }) => !supported),
          ({ report }) => report.supported,
        ),
      },
    },
  };
}

async function gradeChangedNumbers(app: Fourfold, { data, progress }: SuiteContext): Promise<SuiteReport> {
  const cases: { set: string; kept: boolean; caught: boolean; plainlyKept: boolean; plainlyCaught: boolean }[] = [];
  const sets = PARAGRAPH_SETS.filter((set) => existsSync(join(data, set)));
  for (const set of sets) {
    const rows = await readRows<{ text: string }>(data, `${set}/corpus.jsonl`);
    const changes = changedNumbers(
      rows.map(({ text }) => text),
      CHANGES_PER_SET,
    );
    for (const [index, { paragraph, original, changed }] of changes.entries()) {
      const sources = [paragraph];
      cases.push({
        set,
        kept: (await app.check(original, sources)).supported,
        caught: !(await app.check(changed, sources)).supported,
        plainlyKept: wordOverlap({ text: original, sources }) === 1,
        plainlyCaught: wordOverlap({ text: changed, sources }) < 1,
      });
      progress(`${set}: changed numbers`, index + 1, changes.length);
    }
  }
  if (cases.length === 0) return { cases: 0, metrics: {}, baselines: {} };
  const rates = (some: typeof cases): Record<string, number> => ({
    changedNumberUnsupported: share(some, ({ caught }) => caught),
    unchangedNumberSupported: share(some, ({ kept }) => kept),
  });
  return {
    cases: cases.length * 2,
    metrics: rates(cases),
    baselines: rates(cases.map((each) => ({ ...each, kept: each.plainlyKept, caught: each.plainlyCaught }))),
    details: {
      changedNumbers: Object.fromEntries(sets.map((set) => [set, rates(cases.filter((each) => each.set === set))])),
    },
  };
}

/** The share of a text's words that its sources have. */
function wordOverlap({ text, sources }: { text: string; sources: string[] }): number {
  const wordsOf = (each: string): string[] => each.toLowerCase().match(/\p{sc=Han}|\d+|[^\P{L}\p{sc=Han}]+/gu) ?? [];
  const known = new Set(sources.flatMap(wordsOf));
  return share(wordsOf(text), (word) => known.has(word));
}

function share<T>(items: T[], holds: (item: T) => boolean): number {
  return items.filter(holds).length / Math.max(items.length, 1);
}
