import { describe, expect, it } from "vitest";
import { evenCertainty } from "../testing/certainty.js";
import {
  assessEvidence,
  certaintyReport,
  decisionTree,
  type EvidenceItem,
  inferenceChain,
  judgeConfidence,
} from "./index.js";

const today = new Date("2030-06-01");
const trial: EvidenceItem = {
  title: "A trial",
  url: "https://example.org/trial",
  venue: "A journal",
  date: "2030",
  sourceType: "peer_reviewed",
  strength: "strong",
};
const chain = {
  premises: [
    { statement: "The lawn is wet.", certainty: 90, evidence: "e1" },
    { statement: "Rain wets lawns.", certainty: 100 },
  ],
  conclusion: "It rained.",
  assumptions: ["The sprinkler was off."],
  falsifiedBy: ["A dry street."],
};
const outcomes = [
  { condition: "yes", text: "Mow tomorrow", recommended: true },
  { condition: "no", text: "Mow today" },
];

describe("assessEvidence", () => {
  it("rates strong, direct and recent evidence HIGH", () => {
    expect(assessEvidence([trial], today)).toMatchObject({
      certainty: { level: "HIGH" },
      basis: "evidence_backed",
      problems: [],
    });
  });

  it("stays at 70 however much indirect evidence there is, and at 0 with none", () => {
    const indirect = Array(5).fill({ ...trial, support: "indirect" });
    expect(assessEvidence(indirect, today)).toMatchObject({ certainty: { score: 70 }, basis: "domain_heuristic" });
    expect(assessEvidence([], today)).toMatchObject({ certainty: { score: 0 }, basis: "speculative" });
  });

  it("lowers the score for a contradiction, and names it and what is missing", () => {
    const { certainty, problems } = assessEvidence(
      [trial, { title: "B", strength: "strong", support: "contradicts" }],
      today,
    );
    expect(certainty.level).toBe("LOW");
    expect(problems).toEqual(['"B" contradicts the finding.', '"B" has no url, venue, date.']);
  });
});

describe("inferenceChain", () => {
  it("is no surer than its weakest premise, and a premise without evidence is at most 70", () => {
    const types = ["deduction", "induction", "abduction"] as const;
    expect(types.map((type) => inferenceChain({ ...chain, type }).confidence)).toEqual([70, 59.5, 49]);
    expect(inferenceChain({ ...chain, type: "deduction", premises: [] }).confidence).toBe(0);
  });
});

describe("decisionTree", () => {
  it("traces the path to the recommended outcome", () => {
    expect(decisionTree({ text: "Is it wet?", branches: outcomes }).nodes).toMatchObject([
      { id: "1", type: "decision", children: ["1.1", "1.2"], recommended: true },
      { id: "1.1", type: "outcome", recommended: true },
      { id: "1.2", type: "outcome", recommended: false },
    ]);
  });

  it("refuses two recommendations", () => {
    expect(() => decisionTree({ text: "?", branches: [...outcomes, ...outcomes] })).toThrow(/only one/);
  });
});

it("tempers a judge by its evidence and by the lack of ground truth", () => {
  expect(judgeConfidence({ selfCertainty: 1, evidenceQuality: 0.25, groundTruthAvailable: true })).toBe(0.5);
  expect(judgeConfidence({ selfCertainty: 1, evidenceQuality: 1, groundTruthAvailable: false })).toBe(0.7);
  expect(judgeConfidence({ selfCertainty: 0.2, evidenceQuality: 1, groundTruthAvailable: true })).toBe(0.2);
});

describe("certaintyReport", () => {
  it("shows the parts, the sources, the chain, the tree and the overclaims", () => {
    const citations = [{ documentId: "log", version: 1, quote: "wet at six", start: 0, end: 10, location: "page 2" }];
    const report = certaintyReport({
      answer: "It definitely rained.",
      certainty: evenCertainty(49),
      claims: [{ text: "The lawn is wet.", citations, certainty: evenCertainty(90) }],
      conflicts: [{ description: "six against seven", sides: [] }],
      inference: inferenceChain({ ...chain, type: "abduction" }),
      decisionTree: decisionTree({ text: "Is it wet?", branches: outcomes }),
    });
    expect(report.split("\n")).toEqual(
      expect.arrayContaining([
        "**Certainty:** LOW, score 49, not calibrated",
        "| Evidence support | 49 | 40% |",
        '  - "wet at six" (log, page 2)',
        "- six against seven (unsettled)",
        "- Therefore: It rained. (49)",
        "- A dry street.",
        "  - yes: Mow tomorrow **Recommended**",
        '- "definitely" claims more than the certainty allows; "possibly" fits.',
      ]),
    );
    expect(report).not.toContain("## Gaps");
  });

  it("keeps an answer's text from becoming markup", () => {
    const report = certaintyReport({ answer: "<b>![x](y)\n# Safe", certainty: evenCertainty(10) });
    expect(report).toContain(String.raw`**Answer:** \<b\>!\[x\](y) \# Safe`);
  });
});
