import { splitClaims } from "../../evidence/check/split-claims.js";
import { MAX_RECORDS, type SourceRecord } from "../../evidence/sources/source.js";
import { sentences } from "../../language/sentences.js";
import { terms } from "../../language/terms.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { presentSets, readRows } from "../data-sets.js";
import { PATIENT } from "../scratch.js";
import type { Suite, SuiteReport } from "../suite.js";
import { inventedQuote, pick, withInventedFigure } from "./ceiling/inventions.js";
import { agreeableModel, numbersIn, type Quoted, type Shown, share } from "./ceiling/script.js";

const SETS = ["mtrag-faithfulness", "ragtruth", "faithfulness"] as const;
const NEAREST = 2;
const RECORD_LENGTH = 3900;

interface Row {
  id: string;
  question?: string;
  text: string;
  doc_ids: string[];
  hallucinated: boolean;
}

/** What the scripted model and its source give for the answer in hand. */
interface Stage {
  records: SourceRecord[];
  claims: string[];
  /** A sentence with a figure that was changed, and the true one. */
  forged?: { text: string; original: string };
  /** Filled in while drafting. */
  misquoted?: string;
  known: string;
}

interface Outcome {
  id: string;
  refusedByCheck: string[];
  refusedByAsk: string[];
  figure?: { text: string; byCheck: boolean; byAsk: boolean };
  quote?: { text: string; refused: boolean };
}

const MISQUOTED = "This rests on a quote that was never written.";

/**
 * What code refuses when a script drafts a known answer, repairs nothing, and as the judge accepts everything.
 * `…RefusedByCheck` and `…RefusedByAsk` are the faithful answers that lose a sentence, which is what the vetoes cost.
 * The invented figures and quotes stand nowhere in the passages, so any look-up would catch them: they only prove that
 * the vetoes were awake. `--offset` and `--limit` count answers.
 */
export const suite: Suite = async ({ data, open, progress, offset = 0, limit = Number.POSITIVE_INFINITY }) => {
  const sets = presentSets(data, SETS);
  const stage: Stage = { records: [], claims: [], known: "" };
  const app = await open({
    ...PATIENT,
    model: agreeableModel((shown) => ({ claims: draftOf(stage, shown) })),
    sources: [{ name: "passages", description: "The passages of the answer.", read: async () => stage.records }],
  });
  try {
    const report: Required<SuiteReport> = { cases: 0, metrics: {}, baselines: {}, details: {} };
    const all: Outcome[] = [];
    for (const set of sets) {
      const corpus = await readRows<{ id: string; title?: string; text: string }>(data, `${set}/corpus.jsonl`);
      const rows = (await readRows<Row>(data, `${set}/queries.jsonl`)).filter(({ hallucinated }) => !hallucinated);
      const chosen = rows.slice(offset, offset + limit);
      const outcomes: Outcome[] = [];
      for (const row of chosen) {
        outcomes.push(
          await play(
            app,
            stage,
            row,
            corpus.filter(({ id }) => row.doc_ids.includes(id)),
          ),
        );
        progress(set, outcomes.length, chosen.length);
      }
      const name = set.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
      report.metrics[`${name}RefusedByCheck`] = share(outcomes, ({ refusedByCheck }) => refusedByCheck.length > 0);
      report.metrics[`${name}RefusedByAsk`] = share(outcomes, ({ refusedByAsk }) => refusedByAsk.length > 0);
      const refused = outcomes.filter((each) => each.refusedByCheck.length + each.refusedByAsk.length > 0);
      report.details[name] = { answers: outcomes.length, refused: refused.map(({ figure, quote, ...rest }) => rest) };
      all.push(...outcomes);
    }
    const figures = all.flatMap(({ figure }) => figure ?? []);
    const quotes = all.flatMap(({ quote }) => quote ?? []);
    report.cases = all.length + figures.length + quotes.length;
    report.metrics.inventedFiguresRefusedByCheck = share(figures, ({ byCheck }) => byCheck);
    report.metrics.inventedFiguresRefusedByAsk = share(figures, ({ byAsk }) => byAsk);
    report.metrics.inventedQuotesRefused = share(quotes, ({ refused }) => refused);
    report.details.inventedFigures = {
      count: figures.length,
      passed: figures.filter(({ byCheck, byAsk }) => !byCheck || !byAsk),
    };
    report.details.inventedQuotes = { count: quotes.length, passed: quotes.filter(({ refused }) => !refused) };
    return report;
  } finally {
    await app.close();
  }
};

/** One faithful answer, with one invented figure and one invented quote added to it. */
async function play(
  app: Fourfold,
  stage: Stage,
  row: Row,
  passages: { title?: string; text: string }[],
): Promise<Outcome> {
  const request = row.question?.trim() || "Summarize the text.";
  const sources = passages.map(({ title, text }) => (title ? `${title}\n\n${text}` : text));
  const known = [request, row.text, new Date().toISOString().slice(0, 10), ...sources].join("\n");
  const claims = [...splitClaims(row.text)].map(({ start, end }) => row.text.slice(start, end));
  const forgeries = claims.flatMap((original) => {
    const text = withInventedFigure(original, known);
    return text ? { text, original } : [];
  });
  const forged = pick(forgeries, row.id);
  Object.assign(stage, { records: recordsOf(passages), claims, forged, known, misquoted: undefined });

  const { removed, error } = await app.ask(request, { pattern: "synthesizer" });
  if (error) throw new Error(`${row.id} could not be asked: ${error.message}`);
  // The product takes the marks of layout off a claim.
  const isSame = (a: string, b = ""): boolean => a.replace(/[^\p{L}\p{N}]/gu, "") === b.replace(/[^\p{L}\p{N}]/gu, "");
  const checked = await app.check(row.text, sources);
  return {
    id: row.id,
    refusedByCheck: checked.claims.flatMap(({ supported, text, problems }) =>
      supported ? [] : `${text} → ${problems[0]}`,
    ),
    refusedByAsk: removed.flatMap(({ text, reason }) =>
      text === MISQUOTED || isSame(text, forged?.text) ? [] : `${text} → ${reason}`,
    ),
    figure: forged && {
      text: forged.text,
      byCheck: !(await app.check(forged.text, sources)).supported,
      byAsk: removed.some(({ text }) => isSame(text, forged.text)),
    },
    quote: stage.misquoted
      ? { text: stage.misquoted, refused: removed.some(({ text }) => text === MISQUOTED) }
      : undefined,
  };
}

function draftOf(stage: Stage, shown: Shown[]): { text: string; quotes: Quoted[] }[] {
  const all = shown.flatMap(({ id, text }) =>
    sentences(text).map(({ start, end }) => ({ evidence: id, quote: text.slice(start, end) })),
  );
  const quotable = all.filter(({ quote }) => /[\p{L}\p{N}]/u.test(quote));
  const claims = stage.claims.map((text) => ({ text, quotes: quotesFor(text, quotable) }));
  const real = claims[0]?.quotes[0];
  stage.misquoted = real && inventedQuote(real.quote, stage.known);
  return [
    ...claims,
    ...(stage.forged ? [{ text: stage.forged.text, quotes: quotesFor(stage.forged.original, quotable) }] : []),
    ...(real && stage.misquoted ? [{ text: MISQUOTED, quotes: [{ ...real, quote: stage.misquoted }] }] : []),
  ];
}

/** The answers cite no sentences, so the script does: the nearest in wording, and the nearest with each figure. */
function quotesFor(claim: string, all: Quoted[]): Quoted[] {
  const wanted = new Set(terms(claim, "english"));
  const ranked = all
    .map((quoted) => ({
      quoted,
      shared: new Set(terms(quoted.quote, "english").filter((term) => wanted.has(term))).size,
    }))
    .sort((a, b) => b.shared - a.shared)
    .map(({ quoted }) => quoted);
  const holders = numbersIn(claim).flatMap(
    (number) => ranked.find(({ quote }) => numbersIn(quote).includes(number)) ?? [],
  );
  return [...new Set([...ranked.slice(0, NEAREST), ...holders])];
}

/** A source's record is cut off if it is long, so a long passage is given in several. */
function recordsOf(passages: { title?: string; text: string }[]): SourceRecord[] {
  const records = passages.flatMap(({ title, text }) => {
    const starts = [0];
    for (const { start, end } of sentences(text)) if (end - (starts.at(-1) ?? 0) > RECORD_LENGTH) starts.push(start);
    return starts.map((start, at) => ({ title: title || undefined, text: text.slice(start, starts[at + 1]) }));
  });
  return records.slice(0, MAX_RECORDS);
}
