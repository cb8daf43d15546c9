import type { Certainty } from "../core/certainty.js";
import { type Claim, cite } from "../core/evidence.js";
import type { Run } from "../core/run.js";
import type { Step } from "../core/step.js";
import { composite, weakest } from "../uncertainty/composite.js";
import { sourceReliability } from "../uncertainty/reliability.js";
import { brief } from "../workflows/brief.js";

const MAX_QUOTE_LENGTH = 1000;
const HALF_SURROGATE = /[\ud800-\udbff]$/;

/** A claim for each completed step, citing its output, and the certainty of the least sure step. */
export function grounds(run: Run, steps: readonly Step[]): { claims: Claim[]; certainty: Certainty } {
  const completed = steps.filter(({ status, wait }) => status === "completed" && !wait);
  const claims = completed.flatMap((step): Claim[] => {
    if (!step.evidenceId) return [];
    const evidence = run.evidence(step.evidenceId);
    const quote = evidence.text.slice(0, MAX_QUOTE_LENGTH).replace(HALF_SURROGATE, "");
    const text = `${step.tool} returned ${brief(evidence.text, 200)}`;
    return [{ text, kind: "quoted", citations: [cite(evidence, 0, quote.length)], certainty: certaintyOf(run, step) }];
  });
  return { claims, certainty: weakest(completed.map((step) => certaintyOf(run, step))) };
}

/** The source is the system that was called, just now. Consistency is whether anything confirmed what it said. */
function certaintyOf(run: Run, { evidenceId, checks }: Step): Certainty {
  const verified = checks.some(({ kind, passed }) => kind === "verification" && passed);
  const parts = {
    evidenceSupport: evidenceId ? 100 : 70,
    sourceReliability: sourceReliability("system_of_record", run.startedAt.toISOString(), run.startedAt),
    internalConsistency: verified ? 100 : 70,
    recency: 100,
  };
  return composite(parts, { hasEvidence: evidenceId !== undefined || verified });
}
