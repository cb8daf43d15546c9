import { z } from "zod";
import type { Result } from "../core/result.js";
import type { ModelRequest } from "../models/model.js";
import type { Fourfold } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";
import type { AskOptions } from "../runtime/submission.js";
import { defineTool, type Tool } from "../workflows/tool.js";
import { type Round, scriptedPlanner, type Wording } from "./scripted-planner.js";

type Behaviours = Record<string, () => unknown>;

export interface Scene extends AskOptions {
  request?: string;
  report?: Wording;
  /** What a tool does once it has been reached, by its name or by the whole effect: "read", "set b". */
  does?: Behaviours;
}

export interface PlannerBench {
  options: FourfoldOptions;
  /** What reached the tools in the latest scene: `["set a", "undo set a"]`. */
  effects: string[];
  requests(): ModelRequest[];
  play(app: Fourfold, rounds: Round[], scene?: Scene): Promise<Result>;
}

/** A few tools and a model whose script changes from test to test, so that one app serves a whole file. */
export function plannerBench(): PlannerBench {
  const effects: string[] = [];
  let script = scriptedPlanner([]);
  let does: Behaviours = {};

  const tool = (name: string, more: Partial<Tool<{ key: string }>>): Tool =>
    defineTool({
      ...{ name, description: `The ${name} tool`, effect: "write", retries: 0 },
      input: z.object({ key: z.string(), amount: z.number().optional() }),
      run({ key }) {
        effects.push(`${name} ${key}`);
        const behaviour = does[`${name} ${key}`] ?? does[name];
        return behaviour ? behaviour() : { key, done: true };
      },
      ...more,
    });
  const undo = (name: string): Pick<Tool<{ key: string }>, "undo"> => ({
    undo: ({ key }) => effects.push(`undo ${name} ${key}`),
  });
  const tools = [
    tool("read", { effect: "read" }),
    tool("peek", { effect: "read", timeoutMs: 50 }),
    tool("set", undo("set")),
    tool("wipe", undo("wipe")),
    tool("send", {}),
    tool("payroll", { ...undo("payroll"), roles: ["finance"] }),
    tool("take", {
      ...undo("take"),
      simulate({ key }, state) {
        const free = z.array(z.string()).parse(state);
        if (!free.includes(key)) throw new Error(`${key} is not free`);
        return { state: free.filter((each) => each !== key) };
      },
    }),
  ];

  return {
    options: { tools, model: { id: "scripted:model", generate: (request) => script.generate(request) } },
    effects,
    requests: () => script.requests,
    play(app, rounds, { request = "Do the work", report, does: given = {}, ...options } = {}) {
      effects.length = 0;
      script = scriptedPlanner(rounds, report);
      does = given;
      return app.ask(request, { pattern: "planner", goal: () => true, ...options });
    },
  };
}

/** Throws as a working service does, so that the circuit breaker stays closed for the next test. */
export function decline(): never {
  throw Object.assign(new Error("Declined"), { retryable: false });
}
