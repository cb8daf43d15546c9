import { expect, it } from "vitest";
import { KINDS, scenarios } from "../../testing/crash/scenario.js";
import { expectToSurvive } from "../../testing/crash/survive.js";
import { freshDatabase } from "../../testing/database.js";

const onServer = scenarios(KINDS);
// Fewer, because each start of the embedded database costs a second more.
const embedded = scenarios(["idempotent", "plain"]);

it("survives a SIGKILL before, inside and after every step and undo, on both hosts", {
  timeout: 1_800_000,
}, async () => {
  expect(onServer.length + embedded.length).toBeGreaterThanOrEqual(200);
  await Promise.all([
    expectToSurvive(await freshDatabase("server"), onServer),
    expectToSurvive(await freshDatabase("embedded"), embedded),
  ]);
});
