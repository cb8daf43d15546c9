import { expect, it } from "vitest";
import { withFault } from "./bundle.js";
import { FAULTS } from "./faults.js";
import { simulate } from "./simulate.js";

it("keeps every invariant in a handful of schedules", async () => {
  expect(await simulate("--schedules", "5")).toMatch(/^5 schedules from seed 1 kept every invariant.*writes \d+/s);
});

it("knows where in the source each fault goes", () => {
  for (const fault of Object.values(FAULTS)) expect(() => withFault(fault)).not.toThrow();
});
