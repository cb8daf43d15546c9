import { messageOf } from "../../core/errors.js";
import type { Evidence, RemovedClaim } from "../../core/evidence.js";
import { judgeEntailment } from "../../evidence/check/judge-entailment.js";
import { locateQuote } from "../../evidence/check/locate-quote.js";
import { vetoClaim } from "../../evidence/check/veto.js";
import { type PatternRun, requireModel } from "../graph.js";
import { isModelFault } from "./draft.js";
import { type Draft, evidenceOf, type Finding, type Quote, type State, type Update } from "./state.js";
import { placeOf, statementsOf } from "./statements.js";

interface Candidate {
  draft: Draft;
  finding: Finding;
  /** What the judge reads: each quote, under its title and heading. */
  quotes: string[];
  hints: string[];
}

/** The support of a claim that the judge accepts, however far its wording is from its quotes. */
const JUDGED_SUPPORT = 0.7;

/** Checks each draft in code, and has those that pass judged in one call. A failure is repaired once, then removed. */
export async function checkClaims(state: State, run: PatternRun): Promise<Update> {
  const ledger = new Map(evidenceOf(state.lookups, run).map((evidence) => [evidence.id, evidence]));
  const failed: (Draft & RemovedClaim)[] = [];
  const candidates: Candidate[] = [];
  for (const draft of state.drafts) {
    const checked = checkInCode(draft, ledger, run);
    if (typeof checked === "string") failed.push({ ...draft, reason: checked });
    else candidates.push(checked);
  }

  const pairs = candidates.map(({ draft, quotes, hints }) => ({ claim: draft.text, quotes, hints }));
  const asked = { request: run.task.request, today: run.startedAt };
  const verdicts = await judgeEntailment(requireModel(run), `entailment:${state.repaired ? 2 : 1}`, pairs, asked).catch(
    (error: unknown) => {
      // With nothing judged so far, abstaining would blame the documents for a fault of the model.
      if (state.findings.length === 0 || !isModelFault(error, run)) throw error;
      return pairs.map(() => ({ supported: false, reason: `It could not be judged. ${messageOf(error)}` }));
    },
  );
  const findings = [...state.findings];
  for (const [index, { draft, finding }] of candidates.entries()) {
    const { supported = false, reason = "It was not judged." } = verdicts[index] ?? {};
    if (supported) findings.push(finding);
    else failed.push({ ...draft, reason });
  }
  findings.sort((a, b) => (a.order ?? 0) - (b.order ?? 0));

  if (!state.repaired) return { findings, drafts: [], rejected: failed };
  return { findings, drafts: [], removed: [...state.removed, ...failed.map(({ text, reason }) => ({ text, reason }))] };
}

/** The claim with its quotes located, or why it fails. */
function checkInCode(draft: Draft, ledger: Map<string, Evidence>, run: PatternRun): Candidate | string {
  if (draft.quotes.length === 0) return "The claim has no quote.";
  const cited = new Map<string, { quote: Quote; text: string; place: string }>();
  for (const { evidence: id, quote } of draft.quotes) {
    const evidence = ledger.get(id);
    const span = evidence && locateQuote(quote, evidence.text);
    if (!evidence || !span) return `The quote "${quote}" is not in ${evidence?.title ?? "any evidence with that id"}.`;
    // A fragment can leave out the "not" or the "unless", so whole statements are checked and cited.
    const touched = statementsOf(evidence).filter(({ start, end }) => start < span.end && end > span.start);
    const start = Math.min(span.start, ...touched.map((statement) => statement.start));
    const end = Math.max(span.end, ...touched.map((statement) => statement.end));
    const place = (touched[0]?.context ?? placeOf(evidence)).trim();
    cited.set(`${id}:${start}:${end}`, {
      quote: { evidenceId: id, start, end },
      text: evidence.text.slice(start, end),
      place,
    });
  }

  const all = [...cited.values()];
  const context = all.map(({ place }) => place).join("\n");
  const quotes = all.map(({ text }) => text);
  const { veto, hints, support } = vetoClaim({ text: draft.text, quotes, context, given: [run.task.request] });
  if (veto) return veto;
  const { text, order, dispute } = draft;
  return {
    draft,
    hints,
    finding: {
      text,
      order,
      dispute,
      quotes: all.map(({ quote }) => quote),
      support: JUDGED_SUPPORT + (1 - JUDGED_SUPPORT) * support,
    },
    quotes: all.map(({ place, text: quote }) => `[${place.replace(/\n+/g, " > ")}]\n${quote}`),
  };
}
