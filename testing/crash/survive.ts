import { execFile } from "node:child_process";
import { join } from "node:path";
import { expect } from "vitest";
import { scratchFolder } from "../database.js";
import { NODE_FLAGS } from "../node-flags.js";
import { type Effect, type Report, type Scenario, STEPS, type Standing } from "./scenario.js";

const JITI = join(import.meta.dirname, "../../node_modules/jiti/lib/jiti-cli.mjs");

/** Kills one real process in each scenario, and checks every run against what happened in the world. */
export async function expectToSurvive(database: string, scenarios: Scenario[]): Promise<void> {
  const world = join(scratchFolder(), "world.jsonl");
  for (const scenario of scenarios) {
    const { signal, stderr } = await runChild(database, world, JSON.stringify(scenario));
    expect(signal, `${scenario.id} must die. ${stderr}`).toBe("SIGKILL");
  }
  await expectRecovered(database, world, scenarios);
}

async function expectRecovered(database: string, world: string, scenarios: Scenario[]): Promise<void> {
  const { stdout, stderr } = await runChild(database, world);
  expect(stdout, stderr).not.toBe("");
  const { recovered, decided, audit }: Report = JSON.parse(stdout);

  expect(audit).toMatchObject({ ok: true, problems: [] });
  expect(recovered.map(({ id }) => id).sort()).toEqual(scenarios.map(({ id }) => id).sort());
  for (const { id, kind, fails } of scenarios) {
    const ending = fails ? "rolled_back" : "completed";
    const allowed = kind === "idempotent" ? [ending] : [ending, "awaiting_review"];
    expect(allowed, id).toContain(recovered.find((run) => run.id === id)?.status);
  }
  for (const run of recovered) expectAccountedFor(run);
  for (const run of decided) {
    expect(["completed", "rolled_back", "failed"], run.id).toContain(run.status);
    expectAccountedFor(run);
  }
}

function expectAccountedFor({ id, status, result, review, effects }: Standing): void {
  const stepsOf = (action: Effect["action"]): string[] => effects.filter((e) => e.action === action).map((e) => e.step);
  const [made, undone] = [stepsOf("do"), stepsOf("undo")];
  // In order, and none twice.
  expect(made, id).toEqual(STEPS.slice(0, made.length));
  expect(undone, id).toEqual(made.filter((step) => undone.includes(step)).reverse());

  // None lost: whatever the run says of a step is so, and whatever is still in effect it names.
  for (const { name, effect, status: said } of result?.steps ?? []) {
    if (effect === "read" || said === "unknown") continue;
    expect(made.includes(name), `${id}: ${name} is ${said}`).toBe(said !== "failed");
    if (said !== "undo_failed") expect(undone.includes(name), `${id}: ${name} is ${said}`).toBe(said === "undone");
  }
  const inEffect = made.filter((step) => !undone.includes(step));
  if (status === "completed") expect(inEffect, id).toEqual(STEPS);
  else if (status === "rolled_back") expect(inEffect, id).toEqual([]);
  else for (const step of inEffect) expect(review?.summary ?? result?.answer, id).toContain(`"${step}" (`);
}

function runChild(...args: string[]): Promise<{ signal?: string | null; stdout: string; stderr: string }> {
  const command = [...NODE_FLAGS, JITI, join(import.meta.dirname, "child.ts"), ...args];
  return new Promise((resolve) => {
    execFile(process.execPath, command, { maxBuffer: 2 ** 26, timeout: 110_000 }, (error, stdout, stderr) =>
      resolve({ signal: error?.signal, stdout, stderr }),
    );
  });
}
