import type { Certainty, CertaintyParts, Inference } from "../core/certainty.js";
import type { Claim, Conflict } from "../core/evidence.js";
import type { Result } from "../core/result.js";
import { WEIGHTS } from "./composite.js";
import type { DecisionTree } from "./decision-tree.js";
import { findOverclaims } from "./markers.js";

/** A Result will do. */
export type Finding = Pick<Result, "answer" | "certainty"> &
  Partial<Pick<Result, "claims" | "conflicts" | "gaps" | "inference" | "reasoning">> & { decisionTree?: DecisionTree };

const PARTS: [keyof CertaintyParts, string][] = [
  ["evidenceSupport", "Evidence support"],
  ["sourceReliability", "Source reliability"],
  ["internalConsistency", "Internal consistency"],
  ["recency", "Recency"],
];

/** Markdown that shows how sure a finding is, and why. Its texts are escaped, so they add no links, images or HTML. */
export function certaintyReport(finding: Finding): string {
  const { answer, certainty, claims = [], conflicts = [], gaps = [], inference, reasoning, decisionTree } = finding;
  const overclaims = findOverclaims(answer, certainty).map(
    ({ text, suggestion }) => `"${text}" claims more than the certainty allows; "${suggestion}" fits.`,
  );
  const blocks = [
    "# Certainty report",
    `**Answer:** ${inline(answer)}`,
    `**Certainty:** ${summaryOf(certainty)}`,
    [
      "| Part | Score | Weight |",
      "|---|---:|---:|",
      ...PARTS.map(([part, name]) => `| ${name} | ${certainty.parts[part]} | ${Math.round(WEIGHTS[part] * 100)}% |`),
    ].join("\n"),
    section("Claims", claims.flatMap(claimLines)),
    section("Conflicts", bullets(conflicts.map(describeConflict))),
    section("Dissent", bullets(reasoning?.dissent ?? [])),
    ...(inference ? inferenceSections(inference) : []),
    decisionTree ? treeSection(decisionTree) : "",
    section("Overclaims", bullets(overclaims)),
    section("Gaps", bullets(gaps)),
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

function summaryOf({ level, score, probability }: Certainty): string {
  return `${level}, score ${score}, ${probability === null ? "not calibrated" : `probability ${probability.toFixed(2)}`}`;
}

function claimLines({ text, certainty, citations }: Claim): string[] {
  const sources = citations.map(({ quote, title, documentId, location, url }) => {
    const source = [title ?? documentId, location, url].filter(Boolean).join(", ");
    return `"${quote}" (${source})`;
  });
  const evidence = bullets(sources.length > 0 ? sources : ["No citation."]);
  return [`- ${inline(text)} (${certainty.level}, ${certainty.score})`, ...evidence.map((line) => `  ${line}`)];
}

function describeConflict({ description, resolution }: Conflict): string {
  return `${description} (${resolution ? `settled: ${resolution.reason}` : "unsettled"})`;
}

function inferenceSections({ type, premises, conclusion, confidence, assumptions, falsifiedBy }: Inference): string[] {
  const steps = premises.map(
    ({ statement, certainty, evidence }) => `${statement} (${certainty}, ${evidence ?? "no evidence"})`,
  );
  return [
    section(`Inference by ${type}`, bullets([...steps, `Therefore: ${conclusion} (${confidence})`])),
    section("Assumptions", bullets(assumptions)),
    section("What would falsify it", bullets(falsifiedBy)),
  ];
}

function treeSection({ inferred, nodes }: DecisionTree): string {
  const lines = nodes.map(({ id, type, text, condition, rationale, recommended }) => {
    const words = inline(`${condition ? `${condition}: ` : ""}${text}${rationale ? ` (${rationale})` : ""}`);
    const indent = "  ".repeat(id.split(".").length - 1);
    return `${indent}- ${words}${recommended && type === "outcome" ? " **Recommended**" : ""}`;
  });
  return section(inferred ? "Decision tree (inferred)" : "Decision tree", lines);
}

function section(title: string, lines: readonly string[]): string {
  return lines.length > 0 ? `## ${title}\n\n${lines.join("\n")}` : "";
}

function bullets(texts: readonly string[]): string[] {
  return texts.map((text) => `- ${inline(text)}`);
}

function inline(text: string): string {
  return text.replace(/\s+/g, " ").replace(/[\\`*_[\]<>#|~]/g, "\\$&");
}
