import { messageOf } from "../../core/errors.js";
import type { RemovedClaim } from "../../core/evidence.js";
import { fingerprint } from "../../core/json.js";
import { judgeEntailment } from "../../evidence/check/judge-entailment.js";
import { type PatternRun, requireModel } from "../graph.js";
import { type Answer, type Candidate, checkInCode, saidBefore } from "./check-in-code.js";
import { withoutLayout } from "./layout.js";
import { isModelFault } from "./replies.js";
import { type Draft, evidenceOf, type Finding, type Judged, type State, type Update } from "./state.js";
import { withRows } from "./tables/look-up.js";

type Passed = Pick<State, "findings" | "wording">;
type Failed = Draft & RemovedClaim;

/** Checks each draft in code, and has those that pass judged in one call. A failure is repaired once, then removed. */
export async function checkClaims(state: State, run: PatternRun): Promise<Update> {
  const answer = { pieces: state.pieces, evidence: evidenceOf(state.lookups, run) };
  const key = `entailment:${state.repaired ? 2 : 1}`;
  const { failed, ...passed } = await checkDrafts(state.drafts, answer, state, key, run);
  // Code has words of its own for what was not found, which saves the calls of a repair.
  const rejected = failed.filter(({ role }) => !state.repaired && role !== "missing" && role !== "question");
  const removed = failed.filter((draft) => !rejected.includes(draft)).map(removalOf);
  const findings = passed.findings.map((finding) => withRows(finding, state.lookups, run));
  return { ...passed, findings, drafts: [], judged: {}, rejected, removed: [...state.removed, ...removed] };
}

/** Adds the drafts that pass to those that did before. A conclusion passes only if all its premises do. */
export async function checkDrafts(
  drafts: Draft[],
  answer: Answer,
  before: Passed & { judged?: Judged },
  key: string,
  run: PatternRun,
  signal?: AbortSignal,
): Promise<Passed & { failed: Failed[]; judged: Judged }> {
  const checked = checkAllInCode(drafts, answer, before, run);
  const candidates = [...checked].flatMap(([draft, result]) =>
    typeof result === "string" ? [] : { draft, ...result },
  );
  candidates.sort((a, b) => a.draft.order - b.draft.order);

  const occasion = { request: run.task.request, conversation: saidBefore(run).join("\n\n"), today: run.startedAt };
  const judged = { ...before.judged };
  const verdictOn = ({ toJudge }: Candidate): Judged[string] | undefined => judged[fingerprint(toJudge)];
  const pairs = candidates.filter((each) => !verdictOn(each)).map(({ toJudge }) => toJudge);
  let unjudged = "It was not judged.";
  const verdicts = await judgeEntailment(requireModel(run), key, pairs, occasion, signal).catch((error: unknown) => {
    // With nothing judged so far, abstaining would blame the documents for a fault of the model.
    const claims = candidates.filter(({ finding }) => finding);
    const hasPassed = before.findings.length > 0 || claims.some((each) => verdictOn(each)?.supported);
    if ((!hasPassed && claims.length > 0) || !isModelFault(error, run)) throw error;
    unjudged = `It could not be judged. ${messageOf(error)}`;
    return [];
  });
  for (const [index, verdict] of verdicts.entries()) {
    // Of two claims that are the same, and are judged both ways, neither passes.
    const name = fingerprint(pairs[index]);
    if (judged[name]?.supported !== false) judged[name] = verdict;
  }

  const passed = { findings: [...before.findings], wording: [...before.wording] };
  const failed: Failed[] = [];
  // The checks in code took each premise before its conclusion.
  for (const [draft, result] of checked) {
    if (typeof result === "string") {
      failed.push({ ...draft, reason: result });
      continue;
    }
    const { supported = false, reason = unjudged } = verdictOn(result) ?? {};
    const lost = result.finding?.premises?.find((order) => failed.some((each) => each.order === order));
    if (!supported || lost !== undefined) failed.push({ ...draft, reason: supported ? fellWith(lost) : reason });
    else if (result.finding) passed.findings.push(result.finding);
    else passed.wording.push(draft.order);
  }
  passed.findings.sort((a, b) => (a.order ?? 0) - (b.order ?? 0));
  return { ...passed, judged, failed: failed.sort((a, b) => a.order - b.order) };
}

export function removalOf({ text, reason }: RemovedClaim): RemovedClaim {
  return { text: withoutLayout(text), reason };
}

function checkAllInCode(
  drafts: Draft[],
  answer: Answer,
  before: Passed,
  run: PatternRun,
): Map<Draft, Candidate | string> {
  const checked = new Map<Draft, Candidate | string>();
  const begun = new Set<Draft>();
  const check = (draft: Draft): Candidate | string => {
    if (begun.has(draft)) return checked.get(draft) ?? "It is its own premise.";
    begun.add(draft);
    const premises = (draft.premises ?? []).map(premiseAt);
    const lost = draft.premises?.find((_, index) => premises[index] === "lost");
    const found = premises.filter((premise) => typeof premise === "object");
    const result = lost === undefined ? checkInCode(draft, found, answer, run) : fellWith(lost);
    checked.set(draft, result);
    return result;
  };
  const premiseAt = (order: number): Finding | "lost" | "wording" => {
    const draft = drafts.find((each) => each.order === order);
    if (!draft)
      return (
        before.findings.find((each) => each.order === order) ?? (before.wording.includes(order) ? "wording" : "lost")
      );
    const result = check(draft);
    return typeof result === "string" ? "lost" : (result.finding ?? "wording");
  };
  drafts.forEach(check);
  return checked;
}

function fellWith(premise = 0): string {
  return `Its premise, claim ${premise + 1}, did not pass.`;
}
