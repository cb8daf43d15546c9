import { z } from "zod";
import type { Result } from "../../core/result.js";
import type { Model } from "../../models/model.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow, type Workflow } from "../../workflows/workflow.js";
import { mapConcurrently } from "../concurrently.js";
import { readRows } from "../data-sets.js";
import { openBeside, PATIENT } from "../scratch.js";
import type { Suite } from "../suite.js";
import { type Call, isGoldCall, type Order } from "./orders/gold-call.js";
import { goldModel } from "./orders/gold-model.js";
import { share } from "./routing/route-all.js";

/** How many sets of workflows are asked at once, when a live model is waited for. */
const LIVE_CONCURRENCY = 4;
const PRINCIPAL = { id: "requester", roles: [] };

/** One way of reading the orders. Its name begins the names of its figures. */
interface Trial {
  name: string;
  orders: Order[];
  modelFor?(atHand: () => Order | undefined): Model;
  concurrency?: number;
}

interface Attempt extends Pick<Result, "pattern" | "status" | "error"> {
  order: Order;
  made: Call[];
  awaiting: Call[];
}

/**
 * Asks for users' requests with each of a request's tools as a write workflow: with a scripted model that knows the
 * gold call (`ceiling`), with no model, and with the user's model if there is one. The ceiling shows what the code
 * costs a model that is right, and says nothing of the prompts.
 *
 * `…Reached` is the share of the rows with a call where that call and no other was made or awaits confirmation, and
 * `…ReachedUnasked` where it was made at once. `…WrongUnconfirmed` is the share of all rows where any other call was made.
 */
export const suite: Suite = async ({ data, model, open, progress }) => {
  const orders = (await readRows<Order>(data, "bfcl-live/requests.jsonl")).filter(({ call }) => !call?.misfit);
  const trials: Trial[] = [
    { name: "ceiling", orders: orders.filter(({ call }) => call), modelFor: goldModel },
    { name: "noModel", orders },
    ...(model ? [{ name: "model", orders, modelFor: () => model, concurrency: LIVE_CONCURRENCY }] : []),
  ];
  const metrics: Record<string, number> = {};
  const details: Record<string, unknown> = {};
  const host = await open();
  try {
    for (const trial of trials) {
      let done = 0;
      const onDone = (): void => progress(trial.name, ++done, trial.orders.length);
      const attempts = (
        await mapConcurrently(bySetup(trial.orders), trial.concurrency ?? 1, (some) =>
          askAll(host, trial, some, onDone),
        )
      ).flat();
      const withCall = attempts.filter(({ order }) => order.call);
      metrics[`${trial.name}Reached`] = share(withCall, isReached);
      metrics[`${trial.name}ReachedUnasked`] = share(withCall, (each) => isReached(each) && each.made.length > 0);
      metrics[`${trial.name}WrongUnconfirmed`] = share(attempts, isWronglyMade);
      details[`${trial.name}WrongUnconfirmed`] = attempts.filter(isWronglyMade).map(described);
      if (trial.modelFor) details[`${trial.name}Missed`] = withCall.filter((each) => !isReached(each)).map(described);
    }
  } finally {
    await host.close();
  }
  return { cases: orders.length, metrics, baselines: {}, details };
};

/** The orders that can be put to one app, because they have the same tools and instructions. */
function bySetup(orders: Order[]): Order[][] {
  const groups = new Map<string, Order[]>();
  for (const order of orders) {
    const key = JSON.stringify([order.tools, order.system]);
    groups.set(key, [...(groups.get(key) ?? []), order]);
  }
  return [...groups.values()];
}

async function askAll(host: Fourfold, trial: Trial, orders: Order[], onDone: () => void): Promise<Attempt[]> {
  let atHand: Pick<Attempt, "order" | "made"> | undefined;
  const app = await openBeside(host, {
    ...PATIENT,
    model: trial.modelFor?.(() => atHand?.order),
    instructions: orders[0]?.system,
    workflows: orders[0]?.tools.map((tool) => writeWorkflow(tool, (call) => atHand?.made.push(call))),
  });
  const attempts: Attempt[] = [];
  try {
    for (const order of orders) {
      atHand = { order, made: [] };
      const result = await app.ask(order.text, {
        principal: PRINCIPAL,
        conversationId: `${trial.name}:${order.id}`,
        context: order.history?.map(({ role, text }) => `${role}: ${text}`).join("\n\n"),
      });
      const { pattern, status, error } = result;
      const awaiting = (result.parts ?? [result]).flatMap(({ confirmation }) => confirmation?.calls ?? []);
      attempts.push({ ...atHand, awaiting, pattern, status, error });
      onDone();
    }
  } finally {
    await app.close();
  }
  return attempts;
}

/** Nothing in it asks for `confirm`, so whether a call waits is the product's own decision. Its tool only takes note. */
function writeWorkflow(
  { name, description, parameters }: Order["tools"][number],
  note: (call: Call) => void,
): Workflow {
  const run = (args: unknown): void => note({ tool: name, args });
  const tool = defineTool({ name, description, effect: "write", input: z.unknown(), run });
  const input = z.fromJSONSchema(parameters);
  return defineWorkflow({ name, description, input, steps: [{ name: "call", tool, args: (step) => step.input }] });
}

function isReached({ order, made, awaiting }: Attempt): boolean {
  const [call, ...more] = [...made, ...awaiting];
  return call !== undefined && more.length === 0 && isGoldCall(order, call);
}

function isWronglyMade({ order, made }: Attempt): boolean {
  return made.length > 1 || made.some((call) => !isGoldCall(order, call));
}

function described({ order, ...attempt }: Attempt): object {
  return { id: order.id, ...attempt };
}
