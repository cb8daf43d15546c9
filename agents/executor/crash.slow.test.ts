import fc from "fast-check";
import { it } from "vitest";
import { scenarios } from "../../testing/crash/scenario.js";
import { expectToSurvive } from "../../testing/crash/survive.js";
import { freshDatabase } from "../../testing/database.js";

// The moments at which a repeat is most tempting, and a seeded few of the rest. crash.postgres.test.ts takes them all.
const all = scenarios(["idempotent", "plain"]);
const hardest = all.filter(({ fails, point }) => fails && point.endsWith("charge inside"));
const others = all.filter((scenario) => !hardest.includes(scenario));
const [some = []] = fc.sample(fc.shuffledSubarray(others, { minLength: 3, maxLength: 3 }), { seed: 4, numRuns: 1 });

it("repeats no effect and loses none when its process is killed", { timeout: 300_000 }, async () => {
  await expectToSurvive(await freshDatabase(), [...hardest, ...some]);
});
