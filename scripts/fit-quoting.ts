import { passageOf } from "../agents/passages.js";
/**
 * Fits agents/synthesizer/fallback/weights.ts: `npx jiti scripts/fit-quoting.ts DATA [DATABASE]`.
 *
 * It fits on the questions of every second article of DATA/squad2, so the others stay held out. Each is asked of
 * large corpora, with each third of the articles left out in turn, and of small ones, and the rule for abstaining learns from those whose article is not there.
 */

import { isThin, ranked } from "../agents/synthesizer/fallback/choose.js";
import { matchesOf, type StatementMatch } from "../agents/synthesizer/fallback/match.js";
import { countTerms, type Question, readQuestion, weighed } from "../agents/synthesizer/fallback/question.js";
import { answeringSignals, rankingSignals } from "../agents/synthesizer/fallback/signals.js";
import { PASSAGES_PER_SEARCH } from "../agents/synthesizer/forage.js";
import { articleOf, type Paragraph, type Query, readAnswerSet } from "../evals/suites/answers.js";
import { createCorpus } from "../evidence/corpus/corpus.js";
import { openDatabase } from "../store/open.js";

interface Case {
  question: Question;
  matches: StatementMatch[];
  /** Absent when the question's paragraph is not in the corpus. */
  answers?: string[];
}

const [data = "evals/data", location = "memory"] = process.argv.slice(2);
const db = await openDatabase(location);
const corpus = createCorpus(db);
const { paragraphs, queries } = await readAnswerSet(data, "squad2");
const everyArticle = [...new Set(paragraphs.map(({ id }) => articleOf(id)))].sort();
const articles = everyArticle.filter((_, index) => index % 2 === 0);
const fitted = queries.filter(({ doc_id }) => articles.includes(articleOf(doc_id)));

const large: Case[] = [];
for (const third of [0, 1, 2]) {
  const kept = paragraphs.filter(({ id }) => everyArticle.indexOf(articleOf(id)) % 3 !== third);
  large.push(...(await casesOf(`large ${third}`, kept, fitted)));
}
const small: Case[] = [];
for (const [index, article] of articles.entries()) {
  const few = paragraphs.filter(({ id }) => articleOf(id) === article).slice(0, index % 2 ? 3 : 12);
  const asked = fitted.filter(({ doc_id }, row) =>
    articleOf(doc_id) === article ? few.some(({ id }) => id === doc_id) : row % 25 === index,
  );
  small.push(...(await casesOf(`small ${index}`, few, asked)));
}
await db.close();

const ranking = fitSoftmax(
  large.map((each) =>
    each.matches.map((match) => ({ signals: rankingSignals(each.question, match), right: holdsAnswer(each, match) })),
  ),
);
const leads = (cases: Case[]) =>
  cases.flatMap((each) => {
    const [first, second] = ranked(each.question, each.matches, ranking);
    const isUseful = [first, second].some((found) => found && holdsAnswer(each, found.match));
    if (!first || isThin(each.question, first.match) || (each.answers && !isUseful)) return [];
    return [{ signals: answeringSignals(each.question, first.match), right: isUseful }];
  });
// Answering competes with abstaining, which has no signals.
const answering = fitSoftmax(
  leads([...large, ...small]).map((lead) => [lead, { signals: undefined, right: !lead.right }]),
);
console.log({ ranking, answering });

/** A role keeps each corpus apart from the others in the one database. */
async function casesOf(role: string, documents: Paragraph[], asked: Query[]): Promise<Case[]> {
  await corpus.put(documents.map((each) => ({ ...each, id: `${role}/${each.id}`, roles: [role], sections: [] })));
  const principal = { id: role, roles: [role] };
  const cases: Case[] = [];
  for (const { text, doc_id, answers } of asked) {
    const question = weighed(readQuestion({ text }, "english"), await countTerms(corpus, { text }, principal));
    const hits = await corpus.search(text, { limit: PASSAGES_PER_SEARCH, principal });
    const passages = hits.map((hit) => ({ ...passageOf(hit), ...hit, id: "", retrievedAt: "" }));
    const isThere = documents.some(({ id }) => id === doc_id);
    cases.push({
      question,
      matches: matchesOf(question, passages),
      answers: isThere ? answers.map((a) => a.text) : undefined,
    });
  }
  return cases;
}

function holdsAnswer({ answers = [] }: Case, { statement }: StatementMatch): boolean {
  return answers.some((answer) => statement.text.includes(answer));
}

/** Softmax regression, by AdaGrad: within each group, the weights make the right members likely. */
function fitSoftmax<Name extends string>(
  groups: { signals?: Record<Name, number>; right: boolean }[][],
): Record<Name, number> {
  const names = Object.keys(groups.flat()[0]?.signals ?? {}) as Name[];
  const rows = groups
    .filter((group) => group.some(({ right }) => right))
    .map((group) => group.map(({ signals, right }) => ({ x: names.map((name) => signals?.[name] ?? 0), right })));
  const weights = names.map(() => ({ value: 0, slope: 0, squares: 1e-9 }));
  for (let step = 0; step < 600; step++) {
    for (const weight of weights) weight.slope = -0.5 * weight.value;
    for (const group of rows) {
      const odds = group.map(({ x }) => Math.exp(weights.reduce((sum, { value }, i) => sum + value * (x[i] ?? 0), 0)));
      const all = odds.reduce((sum, each) => sum + each, 0);
      const rights = odds.reduce((sum, each, i) => sum + (group[i]?.right ? each : 0), 0);
      for (const [member, { x, right }] of group.entries()) {
        const pull = (odds[member] ?? 0) * (Number(right) / rights - 1 / all);
        weights.forEach((weight, i) => {
          weight.slope += pull * (x[i] ?? 0);
        });
      }
    }
    for (const weight of weights) {
      weight.squares += weight.slope ** 2;
      weight.value += weight.slope / Math.sqrt(weight.squares);
    }
  }
  const entries = names.map((name, i) => [name, Number(weights[i]?.value.toFixed(2))]);
  return Object.fromEntries(entries);
}
