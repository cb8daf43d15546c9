import { expect, it } from "vitest";
import { withFault } from "./bundle.js";
import { FAULTS } from "./faults.js";
import { simulate } from "./simulate.js";

const EXERCISED = [
  ...["crash", "stall", "partition", "dropped connection", "504", "delay", "cancels", "repeats", "replies"],
  ...["conversation", "chat", "enqueue", "plan", "publish", "file", "new version", "new workflow", "reworded"],
  ...["approval", "unknown_outcome", "still_in_effect", "rolled_back", "undos", "reopened", "typed yes", "sent"],
  ...["later undos", "process", "time completed", "message completed", "message skipped", "reply completed"],
];

it("keeps every invariant in 300 schedules, which hold every kind of trouble", { timeout: 1_800_000 }, async () => {
  // This file is often the last to run, so it uses both cores.
  const halves = await Promise.all(["1", "151"].map((seed) => simulate("--schedules", "150", "--seed", seed)));
  const report = halves.join("\n");
  expect(EXERCISED.filter((kind) => !new RegExp(` ${kind} \\d+`).test(report))).toEqual([]);
});

it("prints the seed and a shrunk schedule when the product is at fault", { timeout: 1_800_000 }, async () => {
  await expect(simulate("--fault", "error-after-write", "--shrinks", "30")).rejects.toThrow(
    /Seed (\d+) breaks the invariant.*Shrunk to.*BROKEN.*--seed \1 --fault error-after-write/s,
  );
});

it("knows where in the source each fault goes", () => {
  for (const fault of Object.values(FAULTS)) expect(() => withFault(fault)).not.toThrow();
});
