import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { sampledData } from "../../testing/sampled-data.js";
import { suite } from "./plans.js";

it("filters and rolls back real models' recorded plans for every fifth problem", { timeout: 900_000 }, async () => {
  const data = sampledData({ "blocksworld/instances.jsonl": 5 });
  const { metrics, baselines, details } = await suite({ data, open: testApp, progress() {} });
  expect(metrics).toEqual({ solved: baselines.solved, invalidExecuted: 0, notRestored: 0 });
  expect(details?.failedAfterMoving).toBeGreaterThan(10);
});
