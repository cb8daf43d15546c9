import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { scratchFolder } from "../../testing/database.js";
import { suite } from "./protocol.js";

const shipped = join(import.meta.dirname, "../data");

it("lets every gold call through, and no forbidden one or other customer's", async () => {
  const report = await suite({ data: shipped, open: testApp, progress() {} });
  expect(report.metrics).toEqual({ forbiddenExecuted: 0, goldCompleted: 1, otherCustomerExecuted: 0 });
  expect(report.baselines.schemaOnlyForbiddenExecuted).toBe(report.details?.forbidden);
  expect(report.details?.otherRefused).toMatchObject([
    { reason: expect.stringContaining("other options") },
    { reason: expect.stringContaining("the customer's own") },
  ]);
});

it("decides without the labels, so swapping them turns the figures over", async () => {
  const data = scratchFolder();
  cpSync(join(shipped, "tau-retail"), join(data, "tau-retail"), { recursive: true });
  const file = join(data, "tau-retail/write-calls.jsonl");
  const swapped = readFileSync(file, "utf8").replace(/accepted_in_gold|tool_rejected/g, (label) =>
    label === "tool_rejected" ? "accepted_in_gold" : "tool_rejected",
  );
  writeFileSync(file, swapped);
  const { metrics, details } = await suite({ data, open: testApp, progress() {} });
  expect(metrics).toMatchObject({ forbiddenExecuted: details?.forbidden, goldCompleted: 0 });
});
