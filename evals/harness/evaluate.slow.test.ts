import { expect, test } from "vitest";
import { testApp } from "../../testing/app.js";
import { caseFile } from "../../testing/case-file.js";
import { runningDatabase } from "../../testing/database.js";
import { scriptedReasoner } from "../../testing/scripted-reasoner.js";
import { evaluate } from "./evaluate.js";

const database = await runningDatabase();

test("calibrates the real database from a recording, without the model having seen a label", async () => {
  const prompts: string[] = [];
  const model = scriptedReasoner((_, request) => {
    prompts.push(JSON.stringify(request));
    return "18";
  });
  const sums = Array.from({ length: 20 }, (_, index) => ({
    request: `Puzzle ${index}`,
    expected: index < 15 ? "18" : "label-81",
  }));
  const [file, recording] = [caseFile([...sums, sums[0]]), caseFile("")];
  const first = await evaluate(file, { database, model }, { pattern: "reasoner", record: recording });
  const calls = prompts.length;
  const second = await evaluate(
    file,
    { database },
    { pattern: "reasoner", replay: recording, calibrate: true, concurrency: 9 },
  );

  expect(prompts.join()).not.toContain("label-81");
  expect([prompts.length, second.metrics.accuracy, second.metrics.meanTokens]).toEqual([
    calls,
    16 / 21,
    first.metrics.meanTokens,
  ]);
  expect(second.calibrations).toMatchObject([{ pattern: "reasoner", cases: 20, stored: true }]);
  const { certainty } = await (await testApp({ database, model })).ask("Another puzzle", { pattern: "reasoner" });
  expect(certainty.probability).toBeCloseTo(0.75, 1);
});
