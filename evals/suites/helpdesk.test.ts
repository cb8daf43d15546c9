import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { showsEvidence } from "./helpdesk/questions.js";
import { suite } from "./helpdesk.js";

it("measures the shipped questions", async () => {
  const data = fileURLToPath(new URL("../data", import.meta.url));
  const { cases, metrics, baselines } = await suite({ data, open: testApp, progress: () => {} });
  expect(cases).toBe(8);
  expect(metrics).toMatchObject({ failed: 0, rightAtHigh: 1, evidenceShown: 1, abstainedOnUnanswerable: 1 });
  expect(baselines.precisionAtMediumOrAbove).toBeGreaterThan(0.5);
});

it("counts no quote that only touches the labelled span", () => {
  const evidence = [{ documentId: "a", start: 100, end: 200 }];
  const shows = (documentId: string, start: number) =>
    showsEvidence([{ documentId, start, end: start + 60 }], { evidence });
  expect([shows("a", 120), shows("a", 190), shows("b", 120)]).toEqual([true, false, false]);
});
