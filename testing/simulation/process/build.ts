import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { defineWorkflow, type Workflow } from "../../../workflows/workflow.js";
import type { History } from "../history.js";
import type { Part, StepPlan } from "../schedule.js";
import type { Payment, World } from "../world.js";
import { itemsOf, keyOf, nameOf, PROCESS } from "./outline.js";

export const TOPIC = "parcel";
export const PUBLISHER = "depot";
export const CARDS = ["visa", "amex"] as const;

interface Setting {
  world: World;
  history: History;
  version: number;
  input: z.ZodType;
  /** A step that calls a tool, as any workflow of the simulation has it. */
  buildCall(name: string, plan: StepPlan, paymentOf: (context) => Payment): object;
}

export function buildProcess(parts: Part[], { world, history, version, input, buildCall }: Setting): Workflow {
  const inCents = z.object({ order: z.int(), amount: z.number() });

  /** Every callback must be given what was really sent, and a time-out only where nothing came in time. */
  const seen = (siblings: Part[], owner: string) => (context) => {
    const { order, amount } = context.input as Payment;
    const about = world.caseOf(order);
    const judge = (part: Part, name: string, results): void => {
      const output = results[name];
      if (part.kind === "parallel" && output)
        part.parts.forEach((each, at) => void judge(each, nameOf(name, at), output));
      if (part.kind === "ask" && output) {
        history.expect(about.replies.length > 0 && output === CARDS[0], "value", `${name} gave ${output}, unsaid.`);
      }
      if (part.kind !== "waitFor" || !output) return;
      const key = keyOf(order, name, amount);
      const wasSent =
        about.messages.some((each) => each.key === key) && isDeepStrictEqual(output, { key, from: PUBLISHER });
      history.expect(wasSent, "authority", `${name} was woken by ${JSON.stringify(output)}.`);
    };
    siblings.forEach((part, index) => void judge(part, nameOf(owner, index), context.results));
    return { order, amount: amount + (context.item ?? 0) };
  };

  const build = (part: Part, name: string, paymentOf: (context) => Payment): object => {
    switch (part.kind) {
      case "sleep":
        return { name, sleep: () => part.ms };
      case "ask":
        return { name, ask: { question: () => "Which card?", schema: z.enum(CARDS), timeoutMs: part.ms } };
      case "waitFor": {
        const key = (context): string => keyOf(context.input.order, name, paymentOf(context).amount);
        return { name, waitFor: { topic: TOPIC, key, timeoutMs: part.ms, publishers: [PUBLISHER] } };
      }
      case "parallel":
        return { name, parallel: part.parts.map((member, index) => build(member, nameOf(name, index), paymentOf)) };
      default: {
        const list = part.list && { each: () => itemsOf(name, part.list?.items ?? 0), concurrency: part.list.atOnce };
        if (part.kind === "call") return { ...buildCall(name, part.plan, paymentOf), ...list };
        return {
          name,
          workflow: define(name, part.parts, { input: inCents, confirm: part.confirm }),
          args: paymentOf,
          ...list,
        };
      }
    }
  };

  const define = (name: string, own: Part[], more: object): Workflow => {
    const paymentOf = seen(own, name);
    const steps = own.map((part, index) => build(part, nameOf(name, index), paymentOf));
    const answer = (context): string => `Order ${paymentOf(context).order} is done.`;
    return defineWorkflow({ name, description: "Carry a process through", version, steps, answer, ...more } as never);
  };
  return define(PROCESS, parts, { input });
}
