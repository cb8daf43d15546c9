import { expect, it } from "vitest";
import { scenarios } from "../../testing/crash/scenario.js";
import { expectToSurvive } from "../../testing/crash/survive.js";
import { freshDatabase } from "../../testing/database.js";

// crash.slow.test.ts takes more moments, and crash.postgres.test.ts takes them all.
it("does not charge twice when its process is killed inside a charge that is not idempotent", {
  timeout: 300_000,
}, async () => {
  const inCharge = scenarios(["plain"]).filter(({ fails, point }) => fails && point === "do charge inside");
  expect(inCharge).toHaveLength(1);
  await expectToSurvive(await freshDatabase(), inCharge);
});
