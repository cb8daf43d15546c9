import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { suite } from "./plans.js";

it("filters and rolls back real models' recorded plans", { timeout: 900_000 }, async () => {
  const { metrics, baselines } = await suite({ data: process.env.FOURFOLD_TEST_DATA!, open: testApp, progress() {} });
  expect(metrics).toEqual({ solved: baselines.anyModelSolved, invalidExecuted: 0, notRestored: 0 });
});
