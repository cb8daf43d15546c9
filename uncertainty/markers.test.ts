import { describe, expect, it } from "vitest";
import { findOverclaims, verbalUncertainty } from "./markers.js";

describe("verbalUncertainty", () => {
  it.each([
    "The date is uncertain.",
    "That is unlikely.",
    "That is highly unlikely.",
    "I am not certain.",
    "I'm not entirely sure.",
    "It isn’t very likely.",
    "We cannot be 100% confident.",
    "It is far from certain that it works.",
    "It cannot be determined.",
  ])("reads %j as doubt", (text) => {
    const { markers, impliedConfidence } = verbalUncertainty(text);
    expect(impliedConfidence).toBeLessThanOrEqual(35);
    expect(markers).toHaveLength(1);
    expect(text.slice(markers[0]?.start)).toContain(markers[0]?.text);
  });

  it.each([
    ["I am certain.", 97.5],
    ["It is certain that it does not work.", 97.5],
    ["There is no doubt.", 97.5],
    ["It is very likely.", 90],
    ["It is not red, but probably blue.", 72.5],
    ["It might be, possibly.", 47.5],
  ])("reads %j as %d", (text, confidence) => {
    expect(verbalUncertainty(text).impliedConfidence).toBe(confidence);
  });

  it.each([
    "Certain metals rust.",
    "Take a certain number.",
    "Solve for the unknown.",
    "Make sure of it.",
    "A mighty oak.",
  ])("finds no marker in %j", (text) =>
    expect(verbalUncertainty(text)).toEqual({ markers: [], impliedConfidence: 50, calibrationNeeded: false }),
  );

  it("asks a long text with no marker to say how sure it is", () => {
    expect(verbalUncertainty("The tide turns at noon. ".repeat(5)).calibrationNeeded).toBe(true);
  });
});

describe("findOverclaims", () => {
  const text = "It definitely fits, and it might sell.";

  it("names the words that the score does not support", () => {
    expect(findOverclaims(text, { score: 50, probability: null })).toMatchObject([
      { text: "definitely", start: 3, suggestion: "possibly" },
    ]);
  });

  it("goes by the probability where there is one", () => {
    expect(findOverclaims(text, { score: 70, probability: 0.98 })).toEqual([]);
  });
});
