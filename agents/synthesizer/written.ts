import type { CertaintyParts, Inference } from "../../core/certainty.js";
import { spanOf } from "../../core/citation-marks.js";
import type { Claim, RemovedClaim } from "../../core/evidence.js";
import { cappedBySupport } from "../../uncertainty/composite.js";
import { inferenceChain } from "../../uncertainty/inference.js";
import type { PatternRun } from "../graph.js";
import { claimOf } from "./claims.js";
import { layOut, leavesHole, standing } from "./layout.js";
import type { Dispute, Finding, State } from "./state.js";

/** What is left of a model's answer after the checks and the conflicts. */
export interface Written {
  text: string;
  /** In the order of the text. */
  claims: Map<Finding, Claim>;
  /** Those that passed their checks, and fell with another. */
  removed: RemovedClaim[];
  /** A list or a procedure has lost an item. */
  hasHole: boolean;
}

type Standing = "undisputed" | "prevailing" | "contested";

export function writtenOf(
  { pieces, wording, findings, disputes }: Pick<State, "pieces" | "wording" | "findings" | "disputes">,
  run: PatternRun,
): Written {
  const prevailing = disputes.flatMap(({ sides, resolution }) => (resolution && sides[resolution.side]) ?? []);
  const all = [...findings, ...prevailing.filter(({ order }) => order !== undefined)];
  const byOrder = new Map(all.map((finding) => [finding.order, finding]));
  const settle = (finding: Finding | undefined): Claim | undefined => {
    const status = finding && standingOf(finding, disputes, run);
    if (!finding || !status || status === "contested") return undefined;
    const premises = (finding.premises ?? []).map((order) => settled(order));
    if (!premises.every((premise) => premise !== undefined)) return undefined;
    return withPremises(claimOf(finding, status, run), premises);
  };
  const known = new Map<number | undefined, Claim | undefined>();
  const settled = (order: number | undefined): Claim | undefined => {
    if (!known.has(order)) known.set(order, settle(byOrder.get(order)));
    return known.get(order);
  };

  const body = pieces.filter(({ role }) => role !== "missing");
  const kept = standing(body, [...wording, ...body.map(({ order }) => order).filter(settled)]);
  const claims = new Map<Finding, Claim>();
  for (const { order } of body) {
    const [finding, claim] = [byOrder.get(order), settled(order)];
    if (finding && claim && kept.has(order)) claims.set(finding, claim);
  }
  return {
    text: layOut(body, kept),
    claims,
    removed: all
      .filter(({ order }) => !settled(order))
      .map(({ text = "" }) => ({ text, reason: "It rests on what another source contradicts." })),
    hasHole: body.some((piece) => !kept.has(piece.order) && leavesHole(piece)),
  };
}

/** The chain behind the answer's first conclusion. */
export function inferenceOf({ claims }: Written, run: PatternRun): Inference | undefined {
  const all = [...claims];
  const [finding, conclusion] = all.find(([, { kind }]) => kind === "derived") ?? [];
  if (finding?.text === undefined || !conclusion) return undefined;
  const claimed = all
    .filter(([{ order }]) => order !== undefined && finding.premises?.includes(order))
    .map(([{ quotes }, { text, certainty }]) => ({
      statement: text,
      certainty: certainty.score,
      evidence: quotes[0]?.evidenceId,
    }));
  const quoted = finding.quotes.map((quote) => {
    const { text, certainty } = claimOf({ quotes: [quote], support: 1 }, "undisputed", run);
    return { statement: text, certainty: certainty.score, evidence: quote.evidenceId };
  });
  const chain = inferenceChain({
    type: "deduction",
    premises: [...claimed, ...quoted],
    conclusion: conclusion.text,
    assumptions: ["What the asker says of their own case is true."],
    falsifiedBy: ["A rule or an exception that the search did not find."],
  });
  return { ...chain, confidence: Math.min(chain.confidence, conclusion.certainty.score) };
}

/** A conclusion opens onto the quotes of its premises too, and is no surer than any of them. */
function withPremises(claim: Claim, premises: Claim[]): Claim {
  if (premises.length === 0) return claim;
  const least = (part: keyof CertaintyParts): number =>
    Math.min(...[claim, ...premises].map(({ certainty }) => certainty.parts[part]));
  const cited = [...premises, claim].flatMap(({ citations }) => citations);
  return {
    ...claim,
    citations: [...new Map(cited.map((each) => [spanOf(each), each])).values()],
    certainty: cappedBySupport({
      evidenceSupport: least("evidenceSupport"),
      sourceReliability: least("sourceReliability"),
      internalConsistency: least("internalConsistency"),
      recency: least("recency"),
    }),
    premises: premises.map(({ text }) => text),
  };
}

/** A dispute names one claim for each side, but others may rest on the same words. */
function standingOf(finding: Finding, disputes: Dispute[], run: PatternRun): Standing {
  const isOn = (side: Finding): boolean => {
    const words = side.quotes.filter(({ evidenceId }) => run.evidence(evidenceId).kind !== "calculation");
    const shares = words.map(({ evidenceId, start, end }) =>
      finding.quotes.some((quote) => quote.evidenceId === evidenceId && quote.start < end && quote.end > start),
    );
    return side === finding || (shares.length > 0 && shares.every(Boolean));
  };
  const standings = disputes.map(({ sides, resolution }): Standing => {
    const winner = resolution && sides[resolution.side];
    return winner && isOn(winner) ? "prevailing" : sides.some(isOn) ? "contested" : "undisputed";
  });
  return (["contested", "prevailing"] as const).find((each) => standings.includes(each)) ?? "undisputed";
}
