// A user's graph says what it claims and quotes. Citations and certainty are code's to give, by the synthesizer's checks.
import { z } from "zod";
import { type Certainty, NO_CERTAINTY } from "../../core/certainty.js";
import { FourfoldError, messageOf, mustPassThrough, validate } from "../../core/errors.js";
import type { Claim, Evidence, RemovedClaim } from "../../core/evidence.js";
import { cleanText } from "../../core/json.js";
import type { Outcome } from "../../core/result.js";
import type { Step } from "../../core/step.js";
import { checkClaim } from "../../evidence/check/check-claim.js";
import { locateQuote } from "../../evidence/check/locate-quote.js";
import { vetoAgainst } from "../../evidence/check/veto.js";
import { sentences } from "../../language/sentences.js";
import { cappedBySupport, LEVELS, weakest } from "../../uncertainty/composite.js";
import { callInWords } from "../../workflows/replies.js";
import { isInEffect } from "../../workflows/rollback.js";
import type { PatternRun } from "../graph.js";
import { grounds } from "../grounds.js";
import { checkDrafts } from "../synthesizer/check-claims.js";
import { checkInCode, toldBy } from "../synthesizer/check-in-code.js";
import { claimOf, sideOf } from "../synthesizer/claims.js";
import type { Draft, Finding } from "../synthesizer/state.js";
import { placeOf } from "../synthesizer/statements.js";
import type { Pass } from "./pass.js";

/** Characters in the answer of a registered pattern. Past it, the run fails and is undone. @limit Answers */
const MAX_PATTERN_ANSWER = 100_000;
/** Claims in the answer of a registered pattern. Past it, the run fails and is undone. @limit Answers */
const MAX_PATTERN_CLAIMS = 100;
const NOTHING_HOLDS = "I found nothing that bears out an answer.";

const words = z.string().trim().min(1).max(MAX_PATTERN_ANSWER).transform(cleanText);
const answerSchema = z
  .strictObject({
    text: words.optional(),
    claims: z
      .array(z.object({ text: words, quotes: z.array(z.string()) }))
      .max(MAX_PATTERN_CLAIMS)
      .optional(),
    status: z.enum(["completed", "abstained", "needs_input"]).default("completed"),
  })
  .refine(({ text, claims, status }) => text ?? claims ?? status === "abstained", "give it a text or claims");

interface Checked {
  findings: Finding[];
  removed: RemovedClaim[];
}

export async function outcomeOf(given: unknown, steps: Step[], run: PatternRun, pass: Pass): Promise<Outcome> {
  if (given === undefined || given === null)
    throw new FourfoldError(
      "invalid_definition",
      "Its graph ended with no `answer` in its state. Have a node set one.",
    );
  const {
    text,
    status,
    claims = [],
  } = validate(answerSchema, typeof given === "string" ? { text: given } : given, "answer");
  const writes = steps.filter(isInEffect);
  const evidence = [...pass.evidence].sort((a, b) => a.localeCompare(b, "en", { numeric: true })).map(run.evidence);
  const drafts = claims.map((claim, order) => draftOf(claim, order, evidence));
  const { findings, removed: failed } = await check(drafts, evidence, run).catch((error: unknown): Checked => {
    // The work is done, so a judge that cannot be reached costs the claims and does not undo it.
    if (writes.length === 0 || mustPassThrough(error)) throw error;
    return {
      findings: [],
      removed: drafts.map(({ text }) => ({ text, reason: `It could not be judged. ${messageOf(error)}` })),
    };
  });
  const accepted = findings.map((finding) => claimOf(finding, "undisputed", run));
  const passed = findings.flatMap(({ order }) => drafts.find((draft) => draft.order === order)?.text ?? []);

  // A claim that the text puts in other words cannot be cut from it, so then only the claims are given.
  const body = text !== undefined && failed.every((claim) => text.includes(claim.text)) ? text : passed.join(" ");
  const loose = looseSentences(
    without(body, failed),
    [...passed, ...evidence.map((each) => each.text)],
    pass.generated,
  );
  const vetoed = await withFiguresFromNowhere(loose, evidence, steps, run);
  const removed = [...failed, ...vetoed];
  for (const each of removed) run.log({ type: "claim.removed", ...each });
  for (const claim of accepted) run.log({ type: "claim.accepted", claim });

  const left = without(body, removed);
  const isLost = !left || (status === "completed" && drafts.length > 0 && accepted.length === 0);
  if (writes.length === 0 && (isLost || status === "abstained")) {
    const handOver = { to: "synthesizer", reason: "It had no answer." } as const;
    return { status: "abstained", answer: isLost ? NOTHING_HOLDS : left, steps, removed, handOver };
  }
  const shown = grounds(run, accepted.length > 0 ? writes : steps).claims;
  const all = [...accepted, ...shown];
  return {
    // What was done cannot be abstained from.
    status: status === "needs_input" ? status : "completed",
    answer: left || `That is done: ${writes.map(callInWords).join(" ")}`,
    ...{ steps, removed, claims: all },
    certainty: status === "needs_input" ? NO_CERTAINTY : certaintyOf(all, loose.length > vetoed.length),
  };
}

function draftOf({ text, quotes }: { text: string; quotes: string[] }, order: number, evidence: Evidence[]): Draft {
  const holder = (quote: string): string => evidence.find((each) => locateQuote(quote, each.text))?.id ?? "";
  return { text, order, quotes: quotes.map((quote) => ({ quote, evidence: holder(quote) })) };
}

async function check(all: Draft[], evidence: Evidence[], run: PatternRun): Promise<Checked> {
  const removed: RemovedClaim[] = [];
  const drafts = all.filter(({ text, quotes }) => {
    const unfound = quotes.find((each) => !each.evidence);
    if (quotes.length > 0 && !unfound) return true;
    const reason = unfound
      ? `The quote "${unfound.quote}" is in nothing that the run found.`
      : "The claim has no quote.";
    return void removed.push({ text, reason });
  });
  const answer = { pieces: drafts, evidence };
  if (run.model) {
    const { findings, failed } = await checkDrafts(
      drafts,
      answer,
      { findings: [], wording: [] },
      "entailment:own",
      run,
    );
    return { findings, removed: [...removed, ...failed.map(({ text, reason }) => ({ text, reason }))] };
  }
  const findings = drafts.flatMap((draft) => {
    const candidate = checkInCode(draft, [], answer, run);
    const verdict = typeof candidate === "string" ? candidate : candidate.finding && byRules(candidate.finding, run);
    if (typeof verdict === "string") removed.push({ text: draft.text, reason: verdict });
    return typeof verdict === "object" ? verdict : [];
  });
  return { findings, removed };
}

/** With no model to judge it: the finding with the support that the rules give it, or why they doubt it. */
function byRules(finding: Finding, run: PatternRun): Finding | string {
  const { text, citations } = sideOf(finding, run);
  const context = finding.quotes.map(({ evidenceId }) => placeOf(run.evidence(evidenceId))).join("\n");
  const { supported, support, problems } = checkClaim(
    text,
    citations.map(({ quote }) => quote),
    { context },
  );
  return supported ? { ...finding, support } : (problems[0] ?? "Its quotes do not bear it out.");
}

/** The model's sentences that stand in the answer, and that are neither a checked claim nor a source's own words. */
function looseSentences(text: string, sound: string[], generated: string[]): string[] {
  const rest = sound.reduce((left, each) => left.replaceAll(each, "\n"), text);
  const said = generated.flatMap((each) => sentences(each).map(({ start, end }) => each.slice(start, end)));
  // A lone value, such as "5", would be found inside other words.
  const isLoose = (each: string): boolean => (/\s/.test(each) || each === text) && rest.includes(each);
  return [...new Set(said)].filter((each) => isLoose(each) && !sound.some((known) => known.includes(each)));
}

/** A pattern that has looked nothing up gives the model's own ideas, figures and all, as the reasoner does. */
async function withFiguresFromNowhere(
  loose: string[],
  evidence: Evidence[],
  steps: Step[],
  run: PatternRun,
): Promise<RemovedClaim[]> {
  if (loose.length === 0 || evidence.length + steps.length === 0) return [];
  const found = evidence.flatMap((each) => [placeOf(each), each.text]);
  const given = [...toldBy(run, loose.join("\n")), run.instructions ?? "", ...steps.map(callInWords)];
  const vetoOf = await vetoAgainst([...found, ...given]);
  return loose.flatMap((text) => {
    const reason = vetoOf(text);
    return reason ? { text, reason } : [];
  });
}

/** HIGH must be earned, and a model's sentence that nothing has judged has not earned it. */
function certaintyOf(claims: Claim[], hasUnjudged: boolean): Certainty {
  const least = weakest(claims.map(({ certainty }) => certainty));
  if (!hasUnjudged || least.score <= LEVELS.MEDIUM) return least;
  return cappedBySupport({ ...least.parts, evidenceSupport: LEVELS.MEDIUM });
}

/** A line that a cut leaves with no words, such as a list's bullet, goes too. */
function without(text: string, cut: readonly RemovedClaim[]): string {
  const GAP = "\0";
  const marked = cut.reduce((left, each) => left.replaceAll(each.text, GAP), text);
  return marked
    .split("\n")
    .filter((line) => !line.includes(GAP) || /\p{L}/u.test(line))
    .map((line) => (line.includes(GAP) ? line.replaceAll(`${GAP} `, "").replaceAll(GAP, "").trimEnd() : line))
    .join("\n")
    .trim();
}
