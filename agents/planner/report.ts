import { FourfoldError } from "../../core/errors.js";
import { type Citation, cite, type RemovedClaim } from "../../core/evidence.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { judgeEntailment } from "../../evidence/check/judge-entailment.js";
import { locateQuote } from "../../evidence/check/locate-quote.js";
import { vetoClaim } from "../../evidence/check/veto.js";
import { instructed } from "../briefing.js";
import type { PatternRun } from "../graph.js";
import { checkedWords, wasAgreed } from "./endings.js";
import { REPORT_SYSTEM, reportPrompt } from "./prompts.js";
import { type Report, reportSchema } from "./replies.js";
import type { Setting } from "./setup.js";
import type { PlannerState } from "./state.js";

export interface Finding {
  text: string;
  citations: Citation[];
  /** Code had doubts about it, which a second reading by the model had to settle. */
  paraphrased: boolean;
  hints?: string[];
}

export interface Reported {
  findings: Finding[];
  removed: RemovedClaim[];
  words?: string;
}

type Drafted = Report["claims"][number];

/** Has the model word what was found and done, and keeps the claims that the outputs bear out. */
export async function report(state: PlannerState, run: PatternRun, setting: Setting): Promise<Reported> {
  const { model } = run;
  const { steps } = state;
  if (!model || !steps.some((step) => (step.effect === "read" && step.evidenceId) || wasAgreed(step))) {
    return { findings: [], removed: [] };
  }
  const prompt = reportPrompt(state, run, setting);
  const drafted = await ifPossible(
    model.object({ key: "report", system: instructed(REPORT_SYSTEM, run.instructions), prompt, schema: reportSchema }),
  );
  const checked = (drafted?.claims ?? []).map((claim) => checkByCode(claim, steps, run));

  const doubtful = checked.filter((each): each is Finding => "paraphrased" in each && each.paraphrased);
  const pairs = doubtful.map(({ text, citations, hints }) => ({
    claim: text,
    quotes: citations.map(({ quote }) => quote),
    hints,
  }));
  const verdicts = await ifPossible(
    judgeEntailment(model, "entailment", pairs, { request: run.task.request, today: run.startedAt }),
  );
  const settled = checked.map((each) => {
    if ("reason" in each || !each.paraphrased) return each;
    const verdict = verdicts?.[doubtful.indexOf(each)];
    return verdict?.supported ? each : { text: each.text, reason: verdict?.reason ?? "It could not be checked." };
  });
  const removed = settled.filter((each) => "reason" in each);
  // The reply says what the claims say, so it falls with any of them.
  const { words } =
    removed.length === 0 ? checkedWords(drafted?.reply, drafted?.calculations, state, run, setting) : {};
  return { findings: settled.filter((each) => "citations" in each), removed, words };
}

/** The work is done and checked, so failing to word it undoes nothing. */
async function ifPossible<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (error instanceof FourfoldError && /^(?:model_|budget_exceeded$)/.test(error.code)) return undefined;
    throw error;
  }
}

function checkByCode({ text, quotes }: Drafted, steps: readonly Step[], run: PatternRun): Finding | RemovedClaim {
  const citations = quotes.flatMap((quote) => citationOf(quote, steps, run) ?? []);
  if (citations.length === 0) return { text, reason: "It quotes nothing that a tool returned." };
  const quoted = citations.map(({ quote }) => readable(quote)).join("; ");
  const { veto, hints, support } = vetoClaim({
    text,
    quotes: [quoted],
    context: run.task.request,
    given: [run.message],
  });
  return veto ? { text, reason: veto } : { text, citations, paraphrased: support < 0.5, hints };
}

function citationOf(
  { step, quote }: Drafted["quotes"][number],
  steps: readonly Step[],
  run: Run,
): Citation | undefined {
  const id = steps[step - 1]?.evidenceId;
  const evidence = id === undefined ? undefined : run.evidence(id);
  const span = evidence && locateQuote(quote, evidence.text);
  return evidence && span && cite(evidence, span.start, span.end);
}

/** JSON as words, so that `"itemCount":3` can be read as "item Count: 3" and `[1,200]` as two numbers. */
function readable(quote: string): string {
  if (!/^\s*[[{]|":/.test(quote)) return quote;
  return quote.replace(/"((?:[^"\\]|\\.)*)"(\s*:)?|[{}[\],]/g, (mark, text?: string, colon?: string) => {
    if (text === undefined) return mark === "," ? ", " : " ";
    return colon ? `${text.replace(/(?<=\p{Ll})(?=\p{Lu})|_/gu, " ")}: ` : text.replace(/\\[nrt]/g, " ");
  });
}
