import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type ClusterOptions, clusterAnswers, similarEmbeddings } from "./cluster.js";

const count = (answers: string[], options?: ClusterOptions): number => clusterAnswers(answers, options).length;
const credulous = { equivalent: (): boolean => true };

describe("clusterAnswers", () => {
  it("keeps nothing apart from something, whatever a judge says", () => {
    expect(count(["nothing changed", "something changed"], credulous)).toBe(2);
  });

  it.each([
    ["18", "$18.00", "eighteen"],
    ["18", "The answer is 18.", "**18**", "１８", "١٨", "probably 18"],
    ["1,500,000", "1.5 million", "one million five hundred thousand", "1500000.0"],
    ["105", "one hundred and five"],
    ["$0.50", "0.5 dollars", ".5"],
    ["-5", "−5"],
    ["05/02/2021", "5/2/2021"],
    ["The Hague", "hague."],
    ["Malmö", "MALMO"],
    ["Henry VIII", "Henry 8"],
    ["U.S.A.", "USA"],
    ["A", "(a)", "A."],
    ["third", "3rd"],
    ["fourteenth", "14th"],
    ["東京", "東京。"],
  ])("puts %j with its other forms", (...answers) => {
    expect(count(answers)).toBe(1);
  });

  it.each([
    ["18", "81"],
    ["5", "-5"],
    ["1.5", "15"],
    ["10²", "102"],
    ["$18", "€18"],
    ["05/02/2021", "02/05/2021"],
    ["9007199254740993", "9007199254740992"],
    ["Python 3.10", "Python 3.1"],
    ["Henry VII", "Henry VIII"],
    ["safe", "not safe"],
    ["It is legal", "It isn't legal"],
    ["yes", "no"],
  ])("keeps %j from %j, whatever a judge says", (...answers) => {
    expect(count(answers, credulous)).toBe(2);
  });

  it.each([
    ["C", "C++"],
    ["x < 5", "x > 5"],
    ["A", "A-"],
    ["(1+2)*3", "1+2*3"],
    ["Virginia", "West Virginia"],
    ["18", "18 or 19"],
    ["कल", "काल"],
  ])("does not take %j for %j", (...answers) => {
    expect(count(answers)).toBe(2);
  });

  it("joins an answer that only adds the question's words to the bare answer", () => {
    const answers = ["Oslo is the capital of Norway.", "Oslo", "in Oslo", "Oslo is not the capital"];
    expect(clusterAnswers(answers, { question: "What is the capital of Norway?" })).toEqual([
      { answer: "Oslo", members: [0, 1, 2] },
      { answer: "Oslo is not the capital", members: [3] },
    ]);
  });

  it("does not take an option that the question offers for the answer", () => {
    expect(count(["Rome", "Paris is larger than Rome"], { question: "Is Paris larger than Rome, or Rome?" })).toBe(2);
  });

  it("does not join two units through a bare number", () => {
    expect(count(["18", "18 km", "18 miles"], { question: "How far is it, in km or miles?" })).toBe(2);
  });

  it("joins by embeddings, but not along a chain of near misses", () => {
    const at = (degrees: number): number[] => [
      Math.cos((degrees * Math.PI) / 180),
      Math.sin((degrees * Math.PI) / 180),
    ];
    const embeddings = new Map(Object.entries({ hot: at(0), warm: at(25), cool: at(50), void: [0, 0] }));
    const clusters = clusterAnswers([...embeddings.keys()], { equivalent: similarEmbeddings(embeddings) });
    expect(clusters.map(({ members }) => members)).toEqual([[0, 1], [2], [3]]);
  });

  it("breaks a tie for the answer that others mention", () => {
    expect(clusterAnswers(["Bergen", "Oslo", "Oslo, Norway"])[0]?.answer).toBe("Oslo");
  });

  it("never merges different numbers", () => {
    const form = fc.constantFrom(
      String,
      (n: number) => `$${n}.00`,
      (n: number) => `${n.toLocaleString("en")} eggs`,
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.oneof(fc.integer({ min: -3, max: 3 }), fc.integer()), form)), (samples) => {
        const options = { ...credulous, question: "Of 1, 2 or 3 eggs, how many?" };
        const clusters = clusterAnswers(
          samples.map(([n, write]) => write(n)),
          options,
        );
        for (const { members } of clusters) expect(new Set(members.map((index) => samples[index]?.[0])).size).toBe(1);
      }),
      { seed: 1 },
    );
  });

  it("puts no answer in two clusters, and an empty one in none", () => {
    fc.assert(
      fc.property(fc.array(fc.string({ unit: "binary" })), (answers) => {
        const members = clusterAnswers(["", " ... ", ...answers]).flatMap((cluster) => cluster.members);
        expect(new Set(members).size).toBe(members.length);
        expect(members.filter((index) => index < 2)).toEqual([]);
      }),
      { seed: 2 },
    );
  });

  it("gets through an answer that is a runaway number", () => {
    expect(count([`1${",000".repeat(10_000)}1`, "1"])).toBe(2);
  });
});
