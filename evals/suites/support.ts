import type { CheckReport } from "../../evidence/check/check-text.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { presentSets } from "../data-sets.js";
import { auroc } from "../metrics/auroc.js";
import type { Suite, SuiteContext, SuiteReport } from "../suite.js";
import { share } from "./ceiling/script.js";
import { changedNumbers, SUBSTRING_SEARCHES } from "./support/changed-numbers.js";
import { LABELLED_SETS, type LabelledSet, type LabelledText, labelledTexts } from "./support/labelled-texts.js";
import { OVERLAPS } from "./support/overlaps.js";

type Accepts = (text: string, sources: string[]) => boolean | Promise<boolean>;

/** The sets whose true texts have a number changed: answers in a writer's own words. */
const REWORDED_SETS: LabelledSet[] = ["ragtruth", "support"];

/** Grades `check` on labelled texts beside the best word overlap, and on changed numbers beside substring search. */
export const suite: Suite = async (context) => {
  const labelled = presentSets(context.data, LABELLED_SETS);
  const app = await context.open();
  try {
    const parts: SuiteReport[] = [];
    const reworded: LabelledText[] = [];
    for (const set of labelled) {
      const texts = await labelledTexts(context.data, set);
      parts.push(await gradeLabelled(app, set, texts, context));
      if (REWORDED_SETS.includes(set)) reworded.push(...texts);
    }
    parts.push(await gradeChangedNumbers(app, reworded, context));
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

async function gradeLabelled(
  app: Fourfold,
  set: LabelledSet,
  texts: LabelledText[],
  { progress }: SuiteContext,
): Promise<SuiteReport> {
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
    baselines: { [`${name}Auroc`]: Math.max(...OVERLAPS.map(ranking)) },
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

/** The baseline under the figures' own names is the search that does best: for a number with a word beside it. */
async function gradeChangedNumbers(
  app: Fourfold,
  texts: LabelledText[],
  { progress }: SuiteContext,
): Promise<SuiteReport> {
  const pairs = texts.flatMap(({ text, sources, supported }) => (supported ? changedNumbers(text, sources) : []));
  if (pairs.length === 0) return { cases: 0, metrics: {}, baselines: {} };
  const ratesOf = async (accepts: Accepts): Promise<Record<string, number>> => {
    const verdicts: { kept: boolean; caught: boolean }[] = [];
    for (const { sources, original, changed } of pairs) {
      verdicts.push({ kept: await accepts(original, sources), caught: !(await accepts(changed, sources)) });
      progress("changed numbers", verdicts.length, pairs.length);
    }
    return {
      changedNumberUnsupported: share(verdicts, ({ caught }) => caught),
      unchangedNumberSupported: share(verdicts, ({ kept }) => kept),
      numberPairsRight: share(verdicts, ({ kept, caught }) => kept && caught),
    };
  };
  const { sentence, numberAndWord, number } = SUBSTRING_SEARCHES;
  return {
    cases: pairs.length * 2,
    metrics: await ratesOf(async (text, sources) => (await app.check(text, sources)).supported),
    baselines: await ratesOf(numberAndWord),
    details: {
      changedNumbers: {
        pairs: pairs.length,
        searchForSentence: await ratesOf(sentence),
        searchForNumber: await ratesOf(number),
      },
    },
  };
}
