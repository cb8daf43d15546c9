import { expect, it } from "vitest";
import { createRunModel } from "../../models/run-model.js";
import { createRun, scratchJournal } from "../../runtime/run/create-run.js";
import { decline, plannerBench } from "../../testing/planner-bench.js";
import { scriptedPlanner } from "../../testing/scripted-planner.js";
import { createGuard } from "../../workflows/guard/guard.js";
import type { Tool } from "../../workflows/tool.js";
import { plannerGraph } from "./graph.js";
import type { PlannerSetup } from "./setup.js";

async function promptWith(recall: PlannerSetup["recall"]): Promise<string> {
  const principal = { id: "ann", roles: [] };
  const base = createRun(scratchJournal("run"), { principal, startedAt: new Date(), signal: AbortSignal.any([]) });
  const model = scriptedPlanner([]);
  const run = { ...base, task: { request: "Do the work", principal }, model: createRunModel(model, base, {}) };
  const graph = plannerGraph({ tools: plannerBench().options.tools as Tool[], guard: createGuard(), recall });
  await graph.compile({}).invoke({}, { configurable: { run } });
  return JSON.stringify(model.requests);
}

it("offers past plans as hints, except those that name a hidden tool", async () => {
  const past = (tool: string) => ({ request: `Once, ${tool} worked`, steps: [{ tool, args: {} }] });
  const prompt = await promptWith(async () => [past("set"), past("payroll")]);
  expect(prompt).toContain("Once, set worked");
  expect(prompt).not.toContain("payroll");
});

it("plans without hints when they cannot be had", async () => {
  expect(await promptWith(decline)).toContain("Do the work");
});
