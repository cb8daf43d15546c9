// The config that a user would write for a schedule: its tools, workflows and triggers, and a model that plans.
import { inspect, isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { Principal } from "../../core/principal.js";
import type { Model } from "../../models/model.js";
import { scriptedModel } from "../../models/scripted.js";
import type { FourfoldOptions } from "../../runtime/options.js";
import { defineTool, type Tool } from "../../workflows/tool.js";
import { defineWorkflow, type Workflow } from "../../workflows/workflow.js";
import type { StepContext, WorkflowStep } from "../../workflows/workflow-step.js";
import { call, plan } from "../scripted-planner.js";
import { LEASE_MS } from "./cluster.js";
import type { History } from "./history.js";
import { buildProcess } from "./process/build.js";
import { outlineOf, PROCESS } from "./process/outline.js";
import { randomReply } from "./random-model.js";
import type { Order, Schedule, StepPlan } from "./schedule.js";
import { type Output, type Payment, readOutput, TOOL_TIMEOUT_MS, type World } from "./world.js";

export const ROLE = "clerk";
export const LARGE_CENTS = 5000;
export const LIMIT_CENTS = 20_000;
export const FILE = "file";
const APPROVAL_MS = 800;
const CONFIRMATION_MS = 1200;
const VERBS = ["refund", "credit"];

export const REQUESTERS: Record<Order["requester"], Principal> = {
  clerk: { id: "clerk", roles: [ROLE] },
  manager: { id: "manager", roles: [ROLE, "reviewer"] },
  visitor: { id: "visitor", roles: [] },
};

const inCents = z.object({ order: z.int(), amount: z.number() });
const inDollars = (description: string): z.ZodType<Payment> =>
  z.object({
    order: z.int().describe(description),
    amount: z.number().transform((dollars) => Math.round(dollars * 100)),
  });
const SHARED = [inDollars("The order"), inDollars("The number of the order")] as const;
const OWN = inDollars("The order");

const filed = inCents.extend({ workflow: z.string() });
const file = defineTool({
  name: FILE,
  description: "File an order",
  effect: "write",
  idempotent: true,
  input: filed,
  run: async ({ workflow, ...order }, { state }) => void (await state(workflow).set(String(order.order), order)),
});
const filing = defineWorkflow({
  name: FILE,
  description: "File an order",
  roles: [ROLE],
  input: filed,
  steps: [{ name: FILE, tool: file, args: ({ input }) => input }],
});

/** A step has a tool of its own, and shares its name. */
export interface NamedStep extends StepPlan {
  name: string;
}

export function workflowsOf({ workflows }: Schedule): { name: string; steps: NamedStep[] }[] {
  return workflows.map((steps, index) => {
    const name = VERBS[index] ?? "";
    return { name, steps: steps.map((step, at) => ({ ...step, name: `${name}_${at + 1}` })) };
  });
}

/** Those of the workflows, and those of the process. */
export function stepsOf(schedule: Schedule): NamedStep[] {
  return [...workflowsOf(schedule).flatMap(({ steps }) => steps), ...processSteps(schedule)];
}

function processSteps(schedule: Schedule): NamedStep[] {
  return outlineOf(schedule).flatMap((met) => (met.kind === "call" ? { ...met.plan, name: met.name } : []));
}

export function workflowFor(schedule: Schedule, { workflow, way }: Order): { name: string; steps: NamedStep[] } {
  if (way.kind === "process") return { name: PROCESS, steps: processSteps(schedule) };
  return pick(workflowsOf(schedule), workflow);
}

/** The options of each release. The second differs from the first as the schedule's deploy says. */
export function configure(schedule: Schedule, world: World, history: History): (release: number) => FourfoldOptions {
  const has = (kind: Order["way"]["kind"]): boolean => schedule.orders.some(({ way }) => way.kind === kind);
  const hasModel = has("plan") || has("chat") || schedule.orders.some(({ way }) => Object(way).by === "plan");
  const model = hasModel ? simulatedModel(schedule, world) : null;
  const releases: FourfoldOptions[] = [];

  const optionsOf = (release: number): FourfoldOptions => {
    const change = release > 1 ? schedule.deploy?.change : undefined;
    const lacksFirst = release === 1 && schedule.deploy?.change === "new workflow";
    const all = workflowsOf(schedule).map(({ name, steps }) => buildWorkflow(name, steps, change, world, history));
    const workflows = all.slice(lacksFirst ? 1 : 0);
    const buildCall = (name: string, plan: StepPlan, seen: Seen): WorkflowStep =>
      buildStep({ ...plan, name }, seen, inCents, world);
    const setting = { world, history, version: change === "new version" ? 2 : 1, input: SHARED[0], buildCall };
    const process = schedule.process ? [buildProcess(schedule.process, setting)] : [];
    return {
      workflows: [...workflows, ...(has("file") ? [filing] : []), ...process],
      model,
      tools: hasModel ? all.flatMap(({ steps }) => steps.map(({ tool }) => tool)) : [],
      goals: { met: () => true, missed: ({ simulated }) => simulated },
      triggers: workflows.flatMap(({ name }) => [
        { name: `published-${name}`, on: { topic: name, publishers: [ROLE] }, workflow: name, roles: [ROLE] },
        { name: `filed-${name}`, on: { state: name }, workflow: name, roles: [ROLE] },
      ]),
      embeddings: null,
      leaseMs: LEASE_MS,
      confirmationMs: CONFIRMATION_MS,
      // Jobs that are fetched together come in no fixed order.
      worker: { concurrency: 1, attempts: 3, backoffMs: 20 },
      signingKey: "ab".repeat(32),
    };
  };
  return (release) => {
    releases[release] ??= optionsOf(release);
    return releases[release];
  };
}

function buildWorkflow(
  name: string,
  steps: NamedStep[],
  change: NonNullable<Schedule["deploy"]>["change"] | undefined,
  world: World,
  history: History,
): Workflow {
  const reworded = change === "reworded";
  const input = SHARED[reworded ? 1 : 0];

  /** Every callback must be given what was asked for, and what the tools returned, types and all. */
  const seen = (context: StepContext): Payment => {
    const payment = context.input as Payment;
    const { cents, dollars, editTo = dollars, effects, way } = world.caseOf(payment.order);
    history.expect(
      way.kind === "chat" || [dollars * 100, editTo * 100].includes(payment.amount),
      "value",
      `A callback saw ${payment.amount} cents, not ${cents}.`,
    );
    for (const { name, tool } of steps) {
      const given = context.results[name];
      const returned = tool.effect === "read" ? [readOutput(tool)] : effects.map(({ output }) => output);
      const faithful = given === undefined || returned.some((output) => isDeepStrictEqual(output, given));
      history.expect(faithful, "value", `A callback saw ${inspect(given)}, which ${name} did not return.`);
    }
    return payment;
  };

  return defineWorkflow({
    name,
    description: `${name} an order`,
    examples: [`${name} order 7 $20`],
    version: change === "new version" ? 2 : 1,
    input,
    steps: steps.map((step) => buildStep(step, seen, input, world, reworded)),
    answer: (context) => `Order ${seen(context).order} is done.`,
  });
}

type Seen = (context: StepContext) => Payment;

function buildStep(
  step: NamedStep,
  seen: Seen,
  input: z.ZodType<Payment>,
  world: World,
  reworded = false,
): WorkflowStep {
  const args = (context: StepContext): Payment => {
    const payment = seen(context);
    return step.tool.input === "dollars" ? { ...payment, amount: payment.amount / 100 } : payment;
  };
  const isLarge = (context: StepContext): boolean => seen(context).amount > LARGE_CENTS;
  return {
    name: step.name,
    tool: buildTool(step, input, world),
    when: step.onlyIfLarge ? isLarge : undefined,
    args: reworded ? (context) => args(context) : args,
    require: [{ name: "it is not on hold", check: (context) => !world.caseOf(seen(context).order).onHold }],
    rules: step.limited ? [{ name: "it is in the limit", check: (each) => seen(each).amount <= LIMIT_CENTS }] : [],
    approval: step.approval === "none" ? undefined : isLarge,
    review: { roles: [ROLE], expiresInMs: APPROVAL_MS, onReject: step.approval === "skippable" ? "skip" : "stop" },
    verify: (output) => (output as Output).ok,
  };
}

function buildTool({ name, tool: plan }: NamedStep, shared: z.ZodType<Payment>, world: World): Tool {
  const writes = plan.effect === "write";
  const tool: Tool<Payment, Output> = {
    name,
    description: "Calls a service",
    effect: plan.effect,
    input: { cents: inCents, shared, dollars: OWN }[plan.input],
    roles: plan.restricted ? [ROLE] : undefined,
    idempotent: plan.idempotent,
    confirm: writes && plan.confirm ? true : undefined,
    timeoutMs: TOOL_TIMEOUT_MS,
    run: (payment, context) => world.call(name, plan, payment, context),
  };
  if (writes && !plan.irreversible) {
    tool.undo = (payment, output, context) => world.undo(name, plan, payment, output, context);
  }
  if (writes && plan.lookup !== "none") {
    tool.lookup = (_, { idempotencyKey }) => {
      if (plan.lookup === "fails") throw new Error("The service is down.");
      const effect = world.find(idempotencyKey);
      return effect ? { made: true, output: structuredClone(effect.output) } : { made: false };
    };
  }
  return defineTool(tool) as Tool;
}

/**
 * In a chat it replies at random. For a plan it gives the order's rounds in turn, never with a tool of an earlier round.
 * At any other question it fails.
 */
function simulatedModel(schedule: Schedule, world: World): Model {
  const steps = workflowsOf(schedule).flatMap((workflow) => workflow.steps);
  const proposed = new Map<number, NamedStep[][]>();
  return scriptedModel((request) => {
    const order = Number(JSON.stringify(request.messages).match(/order (\d{4})/)?.[1]);
    if (world.cases.some(({ number, way }) => number === order && way.kind === "chat")) {
      const workflows = workflowsOf(schedule).map(({ name }) => name);
      return randomReply(request, { order, workflows, tools: steps.map(({ name }) => name) });
    }
    if (request.output?.name !== "plans") throw new Error("The model is away.");
    const { way, dollars, cents } = world.caseOf(order);
    const earlier = proposed.get(order) ?? [];
    if (way.kind === "process") {
      proposed.set(order, [[]]);
      return { writes: [PROCESS], plans: earlier.length > 0 ? [] : [plan(call(PROCESS, { order, amount: dollars }))] };
    }
    const candidates = ((way.kind === "plan" && way.rounds[earlier.length]) || [])
      .map((numbers) => [...new Set(numbers.map((number) => pick(steps, number)))])
      .map((candidate) => candidate.filter((step) => !earlier.flat().includes(step)));
    proposed.set(order, [...earlier, candidates.flat()]);
    const callOf = ({ name, tool }: NamedStep) =>
      call(name, { order, amount: tool.input === "cents" ? cents : dollars });
    return { writes: steps.map(({ name }) => name), plans: candidates.map((each) => plan(...each.map(callOf))) };
  });
}

function pick<T>(items: T[], number: number): T {
  return items[number % items.length] as T;
}
