import { join } from "node:path";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { suite } from "./plans.js";

const data = join(import.meta.dirname, "../data");

it("solves what any candidate solves, runs no invalid plan, and restores the world after a blind failure", async () => {
  const { metrics, baselines, details } = await suite({ data, open: testApp, progress() {} });
  expect(metrics).toEqual({ solved: 5 / 6, invalidExecuted: 0, notRestored: 0 });
  expect(baselines).toMatchObject({ bestModelSolved: 3 / 6, solved: 5 / 6 });
  expect(details?.unsolved).toEqual(["turn-over"]);
  expect(details?.failedAfterMoving).toBeGreaterThan(0);
});

it("notices dry runs and undos that do not work", async () => {
  const { metrics } = await suite({
    data,
    open: (options) => {
      const tools = options?.tools?.map((tool) => ({ ...tool, simulate: undefined, undo() {} }));
      return testApp({ ...options, tools });
    },
    progress() {},
  });
  expect(metrics.invalidExecuted).toBeGreaterThan(0);
  expect(metrics.notRestored).toBeGreaterThan(0);
});
