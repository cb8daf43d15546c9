import { z } from "zod";
import type { Certainty } from "../core/certainty.js";
import { validate } from "../core/errors.js";
import { totalOf } from "./arithmetic.js";
import { composite } from "./composite.js";
import { recency, sourceReliability } from "./reliability.js";

const evidenceItemSchema = z.object({
  title: z.string(),
  url: z.string().optional(),
  venue: z.string().optional(),
  date: z.string().optional(),
  summary: z.string().optional(),
  sourceType: z.string().optional(),
  strength: z.enum(["strong", "moderate", "weak"]).default("moderate"),
  support: z.enum(["direct", "indirect", "tangential", "contradicts"]).default("direct"),
});
export type EvidenceItem = z.input<typeof evidenceItemSchema>;
type Item = z.output<typeof evidenceItemSchema>;

export interface Assessment {
  certainty: Certainty;
  basis: "evidence_backed" | "domain_heuristic" | "speculative";
  /** Contradictions, and what a reader would lack to check an item. */
  problems: string[];
}

const STRENGTH = { strong: 0.95, moderate: 0.7, weak: 0.35 };
const BEARING = { direct: 1, indirect: 0.6, tangential: 0.2, contradicts: 1 };

/** Scores a finding from evidence that the caller has judged. Only direct support lifts the cap of 70. */
export function assessEvidence(evidence: readonly EvidenceItem[], today: Date = new Date()): Assessment {
  const items = validate(z.array(evidenceItemSchema), evidence, "evidence");
  const supporting = items.filter(({ support, sourceType }) => support !== "contradicts" && sourceType !== "no_source");
  const against = items.filter(({ support }) => support === "contradicts");
  const [weightFor, weightAgainst] = [totalOf(supporting.map(weightOf)), totalOf(against.map(weightOf))];
  const weightedMean = (value: (item: Item) => number): number =>
    totalOf(supporting.map((item) => value(item) * weightOf(item))) / weightFor;
  const hasEvidence = supporting.some(({ support }) => support === "direct");
  // With no support the shares are NaN, which `composite` counts as 0.
  const certainty = composite(
    {
      evidenceSupport: 100 * jointWeight(supporting) * (weightFor / (weightFor + weightAgainst)),
      sourceReliability: weightedMean(({ sourceType, date }) => sourceReliability(sourceType, date, today)),
      internalConsistency: (100 * (weightFor - weightAgainst)) / (weightFor + weightAgainst),
      recency: weightedMean(({ date }) => recency(date, today)),
    },
    { hasEvidence },
  );
  const basis = hasEvidence ? "evidence_backed" : supporting.length > 0 ? "domain_heuristic" : "speculative";
  return { certainty, basis, problems: items.flatMap(problemsOf) };
}

function weightOf({ strength, support }: Item): number {
  return STRENGTH[strength] * BEARING[support];
}

/** Each item removes its share of the doubt that the others leave. */
function jointWeight(items: readonly Item[]): number {
  return 1 - items.reduce((doubt, item) => doubt * (1 - weightOf(item)), 1);
}

function problemsOf(item: Item): string[] {
  const missing = (["url", "venue", "date"] as const).filter((field) => !item[field]);
  return [
    ...(item.support === "contradicts" ? [`"${item.title}" contradicts the finding.`] : []),
    ...(missing.length > 0 ? [`"${item.title}" has no ${missing.join(", ")}.`] : []),
  ];
}
