import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { changedNumbers } from "./support/changed-numbers.js";
import { suite } from "./support.js";

it("measures the shipped set, where the check beats word overlap", async () => {
  const data = fileURLToPath(new URL("../data", import.meta.url));
  const { metrics, baselines } = await suite({ data, open: testApp, progress: () => {} });
  expect(metrics).toMatchObject({ changedNumberUnsupported: 1, unchangedNumberSupported: 1 });
  expect(metrics.supportAuroc).toBeGreaterThan(baselines.supportAuroc!);
  expect(baselines.changedNumberUnsupported).toBeLessThan(1);
});

it("changes one asserted number, and the same one every time", () => {
  const paragraphs = ["1. Open the box.\n2. Wait 30 minutes.[4]\nIs 5 enough?"];
  const cases = changedNumbers(paragraphs, 10);
  expect(cases).toMatchObject([{ changed: expect.stringMatching(/^2\. Wait (?!30)\d+ minutes\.\[4\]$/) }]);
  expect(changedNumbers(paragraphs, 10)).toEqual(cases);
});
