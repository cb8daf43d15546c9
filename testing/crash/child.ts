// Recovers whatever the last child left, and then either dies in a scenario of its own or reports on all of them.
import { setTimeout as pause } from "node:timers/promises";
import { createFourfold, defineTool, defineWorkflow, type Tool, type Workflow } from "fourfold";
import { z } from "zod";
import {
  type Effect,
  isIdempotent,
  KINDS,
  type Kind,
  type Report,
  type Scenario,
  STEPS,
  type Standing,
  type StepName,
} from "./scenario.js";
import { makeEffect, readEffects } from "./world.js";

const [database, world = "", scenarioJson] = process.argv.slice(2);
const scenario: Scenario | undefined = scenarioJson ? JSON.parse(scenarioJson) : undefined;
const input = z.object({ id: z.string(), fails: z.boolean() });
type Input = z.infer<typeof input>;

const app = await createFourfold({ database, workflows: KINDS.map(workflowOf), leaseMs: 1000 });
while ((await app.runs({ status: "running" })).items.length > 0) {
  if ((await app.recover()).length === 0) await pause(25);
}

if (scenario) {
  const { answer } = await app.execute(scenario.kind, { id: scenario.id, fails: scenario.fails });
  console.error(`It lived, and said: ${answer}`);
} else {
  const recovered = await standings();
  for (let open = recovered; open.some(({ review }) => review); open = await standings()) {
    for (const standing of open) await decideTruthfully(standing);
  }
  const report: Report = { recovered, decided: await standings(), audit: await app.verifyAudit() };
  console.log(JSON.stringify(report));
}
await app.close();

function reach(given: Input, point: string): Input {
  if (given.id === scenario?.id && point === scenario.point) process.kill(process.pid, "SIGKILL");
  return given;
}

function toolOf(kind: Kind, step: StepName): Tool<Input, void, Input> {
  const idempotent = isIdempotent(kind, step);
  const act = (action: Effect["action"], given: Input, key: string): void => {
    reach(given, `${action} ${step} before`);
    makeEffect(world, { id: given.id, action, step, key }, idempotent);
    reach(given, `${action} ${step} inside`);
    setImmediate(() => reach(given, `${action} ${step} after`));
  };
  return defineTool({
    name: `${kind}_${step}`,
    description: step,
    effect: "write",
    input,
    idempotent,
    run: (given, { idempotencyKey }) => act("do", given, idempotencyKey),
    undo: (given, _, { idempotencyKey }) => act("undo", given, idempotencyKey),
  });
}

function workflowOf(kind: Kind): Workflow {
  const gate = defineTool({ name: "gate", description: "Read nothing", effect: "read", input, run() {} });
  const writes = STEPS.map((step): Workflow["steps"][number] => ({
    name: step,
    tool: toolOf(kind, step),
    args: (context) => reach(input.parse(context.input), `do ${step} checking`),
    // False once the call is made, so a recovery that checked it again would refuse its own work.
    require: [{ name: "it is not done yet", check: (context) => !wasMade(input.parse(context.input).id, step) }],
    verify: (_, context) => wasMade(reach(input.parse(context.input), `do ${step} verifying`).id, step),
  }));
  const last: Workflow["steps"][number] = {
    name: "gate",
    tool: gate,
    args: (context) => context.input,
    rules: [{ name: "it may pass", check: (context) => !reach(input.parse(context.input), "gate").fails }],
  };
  return defineWorkflow({ name: kind, description: kind, input, steps: [...writes, last] });
}

function wasMade(id: string, step: unknown): boolean {
  return readEffects(world).some((effect) => effect.id === id && effect.step === step && effect.action === "do");
}

async function standings(): Promise<Standing[]> {
  const all: Standing[] = [];
  for (const { runId, status } of (await app.runs({ limit: 200 })).items) {
    const { result } = await app.run(runId);
    const review = result?.review && (await app.review(result.review.id));
    const { id } = input.parse(result?.steps[0]?.args);
    all.push({ id, status, result, review, effects: readEffects(world).filter((effect) => effect.id === id) });
  }
  return all;
}

/** As a person would, by looking at the world. */
async function decideTruthfully({ id, review }: Standing): Promise<void> {
  if (!review) return;
  const approve = review.kind !== "unknown_outcome" || wasMade(id, review.action?.step);
  await app.decide(review.id, { decision: approve ? "approve" : "reject" });
}
