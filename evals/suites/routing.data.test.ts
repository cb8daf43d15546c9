import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { suite } from "./routing.js";

it("reaches its figures on the public sets", async () => {
  const { metrics } = await suite({ data: process.env.FOURFOLD_TEST_DATA!, open: testApp, progress: () => {} });
  expect(metrics.accuracy).toBeGreaterThanOrEqual(0.85);
  expect(metrics.rightWorkflow).toBeGreaterThanOrEqual(0.82);
  expect(metrics.falseMatches).toBeLessThanOrEqual(0.02);
});
