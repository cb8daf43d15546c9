import type { CertaintyParts } from "../../core/certainty.js";
import { type Citation, type Claim, cite, type RemovedClaim } from "../../core/evidence.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { checkClaim } from "../../evidence/check/check-claim.js";
import { locateQuote } from "../../evidence/check/locate-quote.js";
import { composite } from "../../uncertainty/composite.js";
import type { PatternRun } from "../graph.js";
import type { Report } from "./replies.js";

type Drafted = Report["claims"][number];

/** Keeps the claims whose quotes are in the outputs that they name, and whose facts are in those quotes. */
export function checkReport(
  report: Report,
  steps: readonly Step[],
  run: PatternRun,
  source: Pick<CertaintyParts, "sourceReliability" | "recency">,
): { claims: Claim[]; removed: RemovedClaim[] } {
  const claims: Claim[] = [];
  const removed: RemovedClaim[] = [];
  const remove = (text: string, reason: string): void => {
    removed.push({ text, reason });
    run.log({ type: "claim.removed", text, reason });
  };
  for (const { text, quotes } of report.claims) {
    const citations = quotes.flatMap((quote) => citationOf(quote, steps, run) ?? []);
    if (citations.length === 0) {
      remove(text, "It quotes nothing that a tool returned.");
      continue;
    }
    const quoted = citations.map(({ quote }) => readable(quote));
    const { factsAgree, supported, problems } = checkClaim(text, [quoted.join("; ")], { context: run.task.request });
    if (!factsAgree) {
      remove(text, problems.join(" "));
      continue;
    }
    // Prose seldom follows the wording of JSON. Where only the facts could be compared, the claim is less certain.
    const parts = { ...source, evidenceSupport: supported ? 100 : 70, internalConsistency: supported ? 100 : 70 };
    const claim = { text, citations, certainty: composite(parts, { hasEvidence: true }) };
    claims.push(claim);
    run.log({ type: "claim.accepted", claim });
  }
  return { claims, removed };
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

/** JSON as words, so that `"totalDollars":80` can be read as "total Dollars: 80" and `[1,200]` as two numbers. */
function readable(quote: string): string {
  if (!/^\s*[[{]|":/.test(quote)) return quote;
  return quote.replace(/"((?:[^"\\]|\\.)*)"(\s*:)?|[{}[\],]/g, (mark, text?: string, colon?: string) => {
    if (text === undefined) return mark === "," ? ", " : " ";
    return colon ? `${text.replace(/(?<=\p{Ll})(?=\p{Lu})|_/gu, " ")}: ` : text.replace(/\\[nrt]/g, " ");
  });
}
