import { describe, expect, it } from "vitest";
import { composite } from "./composite.js";
import { recency, sourceReliability } from "./reliability.js";

const today = new Date("2030-06-01");

describe("sourceReliability", () => {
  it("takes 5, 15 and 30% off for age, counted from today", () => {
    const scores = ["2029", "2028", "2026", "2024"].map((year) => sourceReliability("industry_leader", year, today));
    expect(scores).toEqual([80, 76, 68, 56]);
    expect(sourceReliability("industry_leader", "2029-01-15", today)).toBe(76);
  });

  it("reads a type loosely, and counts one that it does not know as unknown", () => {
    expect(sourceReliability("Peer-Reviewed")).toBe(95);
    expect(sourceReliability("constructor")).toBe(20);
  });

  it("lets a direct quote of an operator's undated file be HIGH", () => {
    const source = { sourceReliability: sourceReliability(undefined), recency: recency(undefined) };
    const { level } = composite({ evidenceSupport: 100, internalConsistency: 100, ...source }, { hasEvidence: true });
    expect(level).toBe("HIGH");
  });
});

describe("recency", () => {
  it("is full for a year, and then halves every five", () => {
    expect(["2031", "2030-05", "2029", "2024", "2019"].map((date) => recency(date, today))).toEqual([
      100, 100, 100, 50, 25,
    ]);
  });

  it("treats what is no date as undated", () => {
    expect(["draft 2", "2030-13-45", ""].map((date) => recency(date, today))).toEqual([70, 70, 70]);
  });
});
