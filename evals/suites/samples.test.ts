import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { scratchFolder } from "../../testing/database.js";
import type { SuiteReport } from "../suite.js";
import { suite } from "./samples.js";

function run(data: string, fit?: string): Promise<SuiteReport> {
  return suite({ data, fit, open: testApp, progress: () => {} });
}

async function dataOf(rows: object[]): Promise<string> {
  const root = await scratchFolder();
  await mkdir(join(root, "samples"));
  await writeFile(join(root, "samples", "sums.jsonl"), rows.map((row) => JSON.stringify(row)).join("\n"));
  return root;
}

function questions(name: string, count: number, gold: string): object[] {
  const samples = ["7", "9", "7", "7", "7", "9", "9", "9", "9"].map((answer) => ({ text: answer, answer }));
  return Array.from({ length: count }, (_, index) => ({ question: `${name} ${index}?`, gold_norm: gold, samples }));
}

it("nearly matches the full vote with fewer samples, on the shipped data", async () => {
  const { cases, metrics, baselines } = await run(fileURLToPath(new URL("../data", import.meta.url)));
  expect(cases).toBe(30);
  expect(metrics.accuracy).toBeGreaterThanOrEqual(Number(baselines.fullVoteAccuracy) - 0.04);
  expect(metrics.meanSamples).toBeLessThan(Number(baselines.betaRuleMeanSamples));
  expect(metrics.clusterRecall).toBeGreaterThan(Number(baselines.exactClusterRecall));
  expect(Object.values(metrics).every(Number.isFinite)).toBe(true);
});

it("draws in stored order, and takes its probabilities from the fitting set's labels alone", async () => {
  const { metrics, baselines } = await run(
    await dataOf(questions("Scored", 2, "9")),
    await dataOf(questions("Fit", 20, "7")),
  );
  expect(metrics).toMatchObject({
    accuracy: 0,
    meanSamples: 5,
    meanWaves: 2,
    ece: expect.closeTo(21 / 22),
    maxRiskHolds: 0,
  });
  expect(baselines).toMatchObject({ fullVoteAccuracy: 1, oneSampleAccuracy: 0 });
});

it("refuses to fit on the questions that it scores", async () => {
  const data = await dataOf(questions("Same", 20, "7"));
  await expect(run(data, data)).rejects.toThrow(/other questions than those scored/);
});

it("names a malformed row", async () => {
  await expect(run(await dataOf([...questions("Good", 1, "7"), { question: "Bad?" }]))).rejects.toThrow(
    /row 2 of samples\/sums/,
  );
});
