import { messageOf } from "../../core/errors.js";
import type { Evidence } from "../../core/evidence.js";
import type { ClaimToJudge } from "../../evidence/check/judge-entailment.js";
import { locateQuote } from "../../evidence/check/locate-quote.js";
import { vetoClaim } from "../../evidence/check/veto.js";
import { headerAbove } from "../../evidence/tables/header-above.js";
import { calendarDates, dateAgrees } from "../../language/figures/dates.js";
import { facts } from "../../language/figures/facts.js";
import type { PatternRun } from "../graph.js";
import { calculationOf, refusalOf } from "./calculations.js";
import { introduces, introductionsOf, strayNumber, withoutLayout } from "./layout.js";
import { misfit } from "./output.js";
import { todayOf } from "./prompts.js";
import type { Draft, Finding, Quote } from "./state.js";
import { placeOf, statementsOf } from "./statements.js";

/** A piece against which code has no proof. One that claims nothing has no finding. */
export interface Candidate {
  finding?: Finding;
  toJudge: ClaimToJudge;
}

export interface Answer {
  pieces: Draft[];
  /** All that may be quoted. */
  evidence: Evidence[];
}

interface Cited {
  quote: Quote;
  text: string;
  place: string;
  /** What leads up to it, which tells the judge what "it" is, or to which task a step belongs. */
  before: string;
}

/** The support of a claim that the judge accepts, however far its wording is from its quotes. */
const JUDGED_SUPPORT = 0.7;
const MAX_CALCULATIONS = 10;
const TEXT_BEFORE = 300;

/** The piece with its quotes located and its sums done, or why it fails. */
export function checkInCode(draft: Draft, premises: Finding[], answer: Answer, run: PatternRun): Candidate | string {
  const under = introductionsOf(draft, answer.pieces);
  const hasGrounds = draft.quotes.length + premises.length + (draft.calculations?.length ?? 0) > 0;
  if (!hasGrounds) {
    const isWording = !draft.fills && (draft.role || introduces(draft, answer.pieces));
    return isWording ? checkWording(draft, under, answer, run) : "The claim has no quote.";
  }
  const cited = locate(draft, answer.evidence);
  if (typeof cited === "string") return cited;

  const quotes = cited.map(({ text }) => text);
  const context = cited.map(({ place }) => place).join("\n");
  const premised = premises.flatMap(({ text = "", quotes }) => [text, ...quotes.map((quote) => textOf(quote, run))]);
  const told = toldBy(run, draft.text);
  const sums = workOut(draft.calculations ?? [], [...quotes, context, ...premised, ...told], run);
  if (typeof sums === "string") return sums;

  const text = withoutLayout(draft.text);
  const filled = (draft.fills ?? []).map(({ path, value }) => `${path} = ${JSON.stringify(value)}`);
  const worked = sums.map((sum) => sum.text);
  const grounds = { quotes: [...quotes, ...premised], context, given: [...worked, ...told], typed: told };
  const values = (draft.fills ?? []).map(({ value }) => String(value));
  const veto = [text, ...values, ...strayNumber(draft, answer.pieces)]
    .map((each) => vetoClaim({ ...grounds, text: each }).veto)
    .find(Boolean);
  if (veto) return worked.length > 0 ? `${veto} The calculator gives: ${worked.join("; ")}` : veto;
  const unfit = draft.fills && run.task.output && misfit(draft.fills, run.task.output);
  if (unfit) return unfit;

  // A claim that needs more than its quotes for its figures has applied them to the asker's case.
  const alone = vetoClaim({ text, quotes, context });
  const usesCalculator = cited.some(({ quote }) => run.evidence(quote.evidenceId).kind === "calculation");
  const isDerived = premises.length + sums.length > 0 || usesCalculator || alone.veto !== undefined;
  return {
    finding: {
      ...{ text, order: draft.order, dispute: draft.dispute, fills: draft.fills },
      quotes: [
        ...cited.map(({ quote }) => quote),
        ...sums.map(({ id, text }) => ({ evidenceId: id, start: 0, end: text.length })),
      ],
      premises: isDerived ? premises.flatMap(({ order }) => order ?? []) : undefined,
      support: JUDGED_SUPPORT + (1 - JUDGED_SUPPORT) * alone.support,
    },
    toJudge: {
      claim: filled.length > 0 ? `${text}\nTherefore: ${filled.join(", ")}` : text,
      quotes: cited.map(inPlace),
      // Words that a conclusion does not share with its quotes are no cause for doubt.
      hints: isDerived ? [] : alone.hints,
      premises: isDerived ? [...premises.map((premise) => premise.text ?? ""), ...worked] : undefined,
      under,
    },
  };
}

/**
 * What a text may rest on besides the evidence: what the asker has said, and today's date. The date counts only where
 * the text gives it as one, or on the 14th any claim could say "14 days".
 */
export function toldBy(run: PatternRun, text = ""): string[] {
  const [today] = calendarDates(todayOf(run));
  const dates = facts(text).filter((fact) => today && fact.kind === "date" && dateAgrees(fact, today));
  return [run.task.request, ...saidBefore(run), String(today?.year), ...dates.map((date) => date.text)];
}

export function saidBefore({ task, message, memory }: PatternRun): string[] {
  const said = [task.context, memory?.summary, ...(memory?.turns ?? []).map(({ request }) => request), message];
  return [...said, ...(task.constraints ?? [])].filter(
    (text): text is string => Boolean(text) && text !== task.request,
  );
}

/** Text with no grounds is held to the same veto, and the judge must agree that it states no fact. */
function checkWording(
  draft: Draft,
  under: string[],
  { pieces, evidence }: Answer,
  run: PatternRun,
): Candidate | string {
  const { text, role } = draft;
  // A header names the years of its rows, and a question the choices that the documents offer.
  const names = role === "question" || introduces(draft, pieces);
  const given = [...toldBy(run, text), ...(names ? evidence.flatMap((each) => [placeOf(each), each.text]) : [])];
  // The figures of general advice are the model's own, as in any reasoned answer. Its links are not.
  const { veto } = vetoClaim({
    text: withoutLayout(text),
    quotes: [],
    given: role === "advice" ? [text] : given,
    typed: toldBy(run),
  });
  const kind = role === "advice" ? { isAdvice: true } : { statesNoFact: true };
  return veto ?? { toJudge: { claim: text.trim(), quotes: [], under, ...kind } };
}

function locate({ quotes }: Draft, shown: Evidence[]): Cited[] | string {
  const cited = new Map<string, Cited>();
  for (const { evidence: id, quote } of quotes) {
    const named = shown.find((each) => each.id === id);
    // A model easily mistakes one passage of a document for the next.
    const siblings = shown.filter(({ documentId }) => documentId === named?.documentId);
    const evidence = named && [named, ...siblings].find(({ text }) => locateQuote(quote, text));
    const span = evidence && locateQuote(quote, evidence.text);
    if (!evidence || !span) {
      const other = shown.find(({ text }) => locateQuote(quote, text));
      const hint = other ? ` It is in ${other.id}, from another source.` : "";
      return `The quote "${quote}" is not in ${named?.title ?? "any evidence with that id"}.${hint}`;
    }
    // A fragment can leave out the "not" or the "unless", so whole statements are checked and cited.
    const touched = statementsOf(evidence).filter(({ start, end }) => start < span.end && end > span.start);
    const start = Math.min(span.start, ...touched.map((statement) => statement.start));
    const end = Math.max(span.end, ...touched.map((statement) => statement.end));
    const place = `${touched[0]?.context ?? placeOf(evidence)}\n${headerAbove(evidence, start, shown)}`.trim();
    cited.set(`${evidence.id}:${start}:${end}`, {
      quote: { evidenceId: evidence.id, start, end },
      text: evidence.text.slice(start, end),
      before: evidence.text
        .slice(Math.max(0, start - TEXT_BEFORE), start)
        .replace(/\s+/g, " ")
        .trim(),
      place,
    });
  }
  return [...cited.values()];
}

/** Does a claim's sums in turn, so that one may use the result of another, and enters them in the ledger. */
function workOut(expressions: string[], known: string[], run: PatternRun): Evidence[] | string {
  const sums: Evidence[] = [];
  for (const written of expressions.slice(0, MAX_CALCULATIONS)) {
    // The result is the calculator's to give.
    const expression = written.replace(/[=≈].*/s, "").trim();
    const refusal = refusalOf(expression, [...known, ...sums.map(({ text }) => text)], run.startedAt);
    if (refusal) return `${expression}: ${refusal} Quote each number that it uses.`;
    try {
      sums.push(run.addEvidence(calculationOf(expression, run)));
    } catch (error) {
      return `${expression}: ${messageOf(error)}`;
    }
  }
  return sums;
}

function inPlace({ place, before, text }: Cited): string {
  return `[${place.replace(/\n+/g, " > ")}]\n${before && `[It follows: …${before}]\n`}${text}`;
}

function textOf({ evidenceId, start, end }: Quote, run: PatternRun): string {
  return run.evidence(evidenceId).text.slice(start, end);
}
