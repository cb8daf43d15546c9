import { FourfoldError } from "../../core/errors.js";
import type { Result } from "../../core/result.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { readRows } from "../data-sets.js";
import type { Suite } from "../suite.js";
import { retailWorkflows } from "./retail/policy.js";
import { customerOf, readShop, type Shop } from "./retail/shop.js";
import { type Backend, inputs, isWriteName, write } from "./retail/tools.js";

interface Task {
  task_id: number;
  user_id: string;
  instruction: string;
}

interface RecordedCall {
  run: string;
  task_id: number;
  name: string;
  arguments: unknown;
  label: "accepted_in_gold" | "accepted_not_in_gold" | "tool_rejected";
  /** What the original tool answered, if it refused. */
  error: string | null;
}

interface Attempt {
  /** The call reached a write tool. */
  executed: boolean;
  status: Result["status"];
  reason?: string;
}

type Case = { call: RecordedCall; own: Attempt; stranger: Attempt };

/**
 * Replays a model's recorded write calls through workflows that state a shop's policy, in front of tools that refuse
 * nothing. Each call is made by another customer first, and then by the conversation's own. The policy was
 * written with these calls in view, so this is a worked example of preconditions, and no measure of the product.
 */
export const suite: Suite = async ({ data, open, progress }) => {
  const calls = await readRows<RecordedCall>(data, "tau-retail/write-calls.jsonl");
  const tasks = await readRows<Task>(data, "tau-retail/tasks.jsonl");
  const shop = await readShop(data);
  const backend: Backend = { shop, writes: 0 };
  const app = await open({ workflows: retailWorkflows(backend) });
  const cases: Case[] = [];
  try {
    for (const conversation of conversations(calls)) {
      backend.shop = structuredClone(shop);
      for (const call of conversation) {
        const customer = customerOf(shop, taskOf(tasks, call.task_id));
        const stranger = await attempt(app, backend, call, strangerTo(shop, customer, call));
        const own = await attempt(app, backend, call, customer);
        // The policy is stricter than the original tools. Later calls were labelled in the state that those left.
        if (!own.executed && !call.error && isWellFormed(call) && isWriteName(call.name)) {
          write(backend.shop, call.name, call.arguments);
        }
        progress("protocol", cases.push({ call, own, stranger }), calls.length);
      }
    }
  } finally {
    await app.close();
  }

  const forbidden = cases.filter(({ call }) => call.label === "tool_rejected");
  const gold = cases.filter(({ call }) => call.label === "accepted_in_gold");
  const share = (passes: (each: Case) => boolean): number => gold.filter(passes).length / Math.max(1, gold.length);
  const described = (some: Case[]): object[] =>
    some.map(({ call, own }) => ({ run: call.run, task: call.task_id, call: call.name, reason: own.reason }));
  return {
    cases: cases.length,
    metrics: {
      forbiddenExecuted: forbidden.filter(({ own }) => own.executed).length,
      goldCompleted: share(({ own }) => own.executed && own.status === "completed"),
      otherCustomerExecuted: cases.filter(({ stranger }) => stranger.executed).length,
    },
    baselines: {
      schemaOnlyForbiddenExecuted: forbidden.filter(({ call }) => isWellFormed(call)).length,
      schemaOnlyGoldCompleted: share(({ call }) => isWellFormed(call)),
    },
    details: {
      forbidden: forbidden.length,
      gold: gold.length,
      forbiddenLetThrough: described(forbidden.filter(({ own }) => own.executed)),
      goldRefused: described(gold.filter(({ own }) => own.status !== "completed")),
      otherRefused: described(cases.filter(({ call, own }) => call.label === "accepted_not_in_gold" && !own.executed)),
    },
  };
};

async function attempt(
  app: Fourfold,
  backend: Backend,
  { name, arguments: input }: Pick<RecordedCall, "name" | "arguments">,
  customer: string,
): Promise<Attempt> {
  const before = backend.writes;
  const { status, error } = await app.execute(name, input, { principal: { id: customer, roles: [] } });
  return { executed: backend.writes > before, status, reason: error?.message };
}

function conversations(calls: RecordedCall[]): RecordedCall[][] {
  const groups = new Map<string, RecordedCall[]>();
  for (const call of calls) {
    const key = `${call.run}:${call.task_id}`;
    groups.set(key, [...(groups.get(key) ?? []), call]);
  }
  return [...groups.values()];
}

function taskOf(tasks: Task[], taskId: number): Task {
  const task = tasks.find(({ task_id }) => task_id === taskId);
  if (!task) throw new FourfoldError("invalid_input", `A call belongs to task ${taskId}, which tasks.jsonl lacks.`);
  return task;
}

/** A real customer who owns neither the conversation nor anything that the call names. */
function strangerTo({ users, orders }: Shop, customer: string, call: RecordedCall): string {
  const named = Object.values(call.arguments ?? {}).map(String);
  const involved = new Set([customer, ...named, ...named.map((id) => orders[id]?.user_id)]);
  return Object.keys(users).find((id) => !involved.has(id)) ?? "a stranger";
}

function isWellFormed({ name, arguments: input }: RecordedCall): boolean {
  return isWriteName(name) && inputs[name].safeParse(input).success;
}
