import { expect, it } from "vitest";
import { simulate } from "./simulate.js";

it("keeps every invariant in a handful of schedules", async () => {
  expect(await simulate("--schedules", "5")).toMatch(/^5 schedules from seed 1 kept every invariant.*writes \d+/s);
});
