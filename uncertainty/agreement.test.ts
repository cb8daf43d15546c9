import { describe, expect, it } from "vitest";
import { selfConsistency, semanticEntropy } from "./agreement.js";

describe("semanticEntropy", () => {
  it("measures the spread over meanings, not over wordings", () => {
    expect(semanticEntropy(["18", "$18.00", "eighteen"])).toMatchObject({ entropy: 0, score: 100, level: "HIGH" });
    const split = semanticEntropy(["18", "eighteen", "81", "81"]);
    expect(split).toMatchObject({ score: 50, level: "MEDIUM", distribution: [0.5, 0.5] });
    expect(split.entropy).toBeCloseTo(Math.LN2);
    expect(semanticEntropy(["1", "1", "2", "3"]).level).toBe("LOW");
    expect(semanticEntropy(["1", "1", "2", "3", "4", "5"]).level).toBe("VERY_LOW");
  });

  it.each([[[]], [["18"]], [["", " "]], [["18", "", ""]], [["18", "81"]]])("finds no certainty in %j", (answers) => {
    const { score, level, entropy } = semanticEntropy(answers);
    expect({ score, level }).toEqual({ score: 0, level: "VERY_LOW" });
    expect(entropy).not.toBeNaN();
  });
});

describe("selfConsistency", () => {
  it("counts an empty answer against the winner", () => {
    expect(selfConsistency(["7", "seven", "7", ""])).toMatchObject({ answer: "7", votes: 3, score: 75, tied: false });
  });

  it("reports a tie, and finds no certainty in one answer or none", () => {
    expect(selfConsistency(["7", "8"]).tied).toBe(true);
    expect(selfConsistency(["7"]).score).toBe(0);
    expect(selfConsistency([])).toMatchObject({ answer: undefined, score: 0, tied: false });
  });
});
