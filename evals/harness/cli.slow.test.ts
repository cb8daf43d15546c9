import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { caseFile } from "../../testing/case-file.js";
import { ROOT, runCli } from "../../testing/cli.js";
import { runningDatabase, scratchFolder } from "../../testing/database.js";

const env = { FOURFOLD_DATABASE: await runningDatabase() };

test("runs a suite on the data that ships, from any folder, and with no model from the environment", async () => {
  const run = await runCli(["eval", "routing", "--json"], {
    cwd: scratchFolder(),
    env: { ...env, FOURFOLD_MODEL: "no such model" },
  });
  expect(run.status).toBe(0);
  expect(run.json()).toMatchObject({ suite: "routing", metrics: { accuracy: expect.any(Number) }, baselines: {} });
});

test("runs the shop's cases without touching the shop, and fails on a regression", async () => {
  const [cwd, shop] = [scratchFolder(), join(ROOT, "examples/shop")];
  const SHOP_FILE = join(cwd, "shop.json");
  const cases = caseFile([
    readFileSync(join(shop, "cases.jsonl"), "utf8"),
    { id: "lost", request: "Who won?", expected: "Ida" },
  ]);
  const baseline = caseFile([{ metrics: {}, results: [{ id: "lost", passed: true }] }]);
  const config = ["--config", join(shop, "fourfold.config.ts"), "--docs", join(shop, "handbook")];
  const run = await runCli(["eval", cases, ...config, "--baseline", baseline], { cwd, env: { ...env, SHOP_FILE } });

  expect([run.status, run.stdout]).toEqual([1, expect.stringContaining("Regression: of 1 shared cases, 1 broke")]);
  expect(readdirSync(join(cwd, "eval-report")).sort()).toEqual(["junit.xml", "report.html", "report.json"]);
  const { results } = JSON.parse(readFileSync(join(cwd, "eval-report/report.json"), "utf8"));
  expect(results).toContainEqual(expect.objectContaining({ request: "Refund order 1042", passed: true }));
  expect(existsSync(SHOP_FILE)).toBe(false);
});

test("says plainly when there are too few cases to calibrate", async () => {
  const cases = caseFile([{ request: "What is 2 + 2?", expected: "4" }]);
  const run = await runCli(["eval", cases, "--calibrate"], { cwd: scratchFolder(), env });
  expect([run.status, run.stdout]).toEqual([1, expect.stringMatching(/Nothing was stored .* Too few labelled cases/)]);
});
