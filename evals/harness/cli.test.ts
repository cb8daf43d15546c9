import { expect, test } from "vitest";
import { runCli } from "../../testing/cli.js";
import { runningDatabase } from "../../testing/database.js";

const env = { FOURFOLD_DATABASE: await runningDatabase() };

test.each([
  [["nothing"], /neither a file of cases nor a suite/],
  [["routing", "--calibrate"], /--calibrate does not apply to a suite/],
  [["package.json", "--out", "x", "--baseline", "x/report.json"], /would overwrite its baseline/],
])("refuses eval %j", async (args, message) => {
  expect(await runCli(["eval", ...args], { env })).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
