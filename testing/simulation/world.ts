// The services behind the tools. They record every effect, and never lie.
import { isDeepStrictEqual } from "node:util";
import type { ToolContext } from "../../workflows/tool.js";
import type { Cluster, Process } from "./cluster.js";
import type { History } from "./history.js";
import type { Mishap, Order, ToolPlan } from "./schedule.js";
import type { Owner, Scheduler } from "./scheduler.js";

export const TOOL_TIMEOUT_MS = 400;
const FIRST_ORDER = 1001;

export interface Payment {
  order: number;
  amount: number;
}

export interface Output {
  ok: boolean;
  /** The effect's number, inside a value that JSON may not be able to hold. An undo needs it. */
  receipt: unknown;
}

export interface Effect {
  tool: string;
  cents: number;
  key: string;
  runId: string;
  process: Process;
  at: number;
  output: Output;
  /** Whether a reviewer had approved exactly this call by then, and whether its requester had said yes to it. */
  approved: boolean;
  confirmed: boolean;
  /** The order was on hold when the call was made. */
  wasOnHold: boolean;
  /** Somebody had looked for it, and rightly said that it was not there. */
  late: boolean;
  /** The tool told Fourfold of it. */
  reported: boolean;
  /** The key of each undo that was carried out in a rollback, and of each that staff asked for after the run had ended. */
  undos: string[];
  laterUndos: string[];
  /** The first request for such a later undo. */
  firstTried?: { at: number; process: Owner; round?: number };
}

interface ShownCall {
  tool: string;
  args?: unknown;
}

/** An order, and all that has come of it. */
export interface Case extends Order {
  number: number;
  /** What was asked for, or what a reviewer has put in its place. */
  cents: number;
  effects: Effect[];
  approvals: ShownCall[];
  consents: ShownCall[];
  /** What the depot has sent for its waits, and what its requester has replied to its questions. */
  messages: { key: string; sentAt: number; acceptedAt?: number }[];
  replies: string[];
  /** While it is on hold, every step's precondition is false. */
  onHold: boolean;
  /** Its runs that staff have set out to undo, and how often they have asked. */
  undoing: Map<string, number>;
  /** Asks its requester to cancel it. */
  cancel(): void;
}

export interface World {
  cases: Case[];
  caseOf(order: number): Case;
  call(tool: string, plan: ToolPlan, payment: Payment, context: ToolContext): Promise<Output>;
  undo(tool: string, plan: ToolPlan, payment: Payment, output: Output, context: ToolContext): Promise<void>;
  /** The effect that was made or undone under this key, as a reviewer or a tool's `lookup` finds it. */
  find(key: string): Effect | undefined;
  /** No living process has a request under way. */
  isIdle(): boolean;
}

const RECEIPTS: Record<ToolPlan["output"], (number: number) => unknown> = {
  json: (number) => ({ number }),
  date: (number) => new Date(number),
  map: (number) => new Map([["number", number]]),
  set: (number) => new Set([number]),
  infinity: (number) => [number, Number.POSITIVE_INFINITY],
};

const ERRORS = {
  "504": () => Object.assign(new Error("Gateway Timeout"), { status: 504 }),
  "time-out": () => Object.assign(new Error("timeout of 100ms exceeded"), { name: "AxiosError", code: "ECONNABORTED" }),
  reset: () => new TypeError("fetch failed", { cause: Object.assign(new Error("reset"), { code: "ECONNRESET" }) }),
  "parse error": () => new SyntaxError("Unexpected end of JSON input"),
  "type error": () => new TypeError("Cannot read properties of undefined (reading 'id')"),
};

export const readOutput = (plan: ToolPlan): Output => ({ ok: true, receipt: RECEIPTS[plan.output](0) });

export function createWorld(orders: Order[], scheduler: Scheduler, history: History, cluster: () => Cluster): World {
  const cases = orders.map(
    (order, index): Case => ({
      ...{ ...order, mishaps: [...order.mishaps], number: FIRST_ORDER + index, cents: order.dollars * 100 },
      ...{
        effects: [],
        approvals: [],
        consents: [],
        messages: [],
        replies: [],
        onHold: false,
        undoing: new Map(),
        cancel() {},
      },
    }),
  );
  const notFound = new Set<string>();
  const underWay = new Set<{ owner: Owner }>();
  let receipts = 0;

  const caseOf = (order: number): Case => {
    const found = cases[order - FIRST_ORDER];
    if (!found) throw new Error(`There is no order ${order}.`);
    return found;
  };

  const befall = async (mishap: Mishap, when: string, about: Case, signal: AbortSignal): Promise<void> => {
    if (typeof mishap === "object" && mishap.when === when) {
      const { what } = mishap;
      history.note(`tool: ${what}`, `${(scheduler.current as Process).name}, ${when} the service acted`);
      if (what === "crash" || what === "stall") cluster()[what]();
      // The service comes back within reach a little sooner than the database does.
      else if (what === "partition") await scheduler.sleep(cluster().partition() - 100);
      else if (what === "cancel") about.cancel();
      else if (what === "delay") await scheduler.sleep(TOOL_TIMEOUT_MS * (1 + 2 * Math.random()));
      else if (what === "silence") await aborted(signal);
      else throw ERRORS[what]();
      if (what === "cancel") await scheduler.sleep(TOOL_TIMEOUT_MS * Math.random());
    }
    await scheduler.sleep(10);
  };

  /** One trip to a service, with the order's next mishap. */
  const request = async <T>(about: Case, { signal }: ToolContext, act: (ok: boolean) => T): Promise<T> => {
    const mishap = about.mishaps.shift() ?? "none";
    const trip = { owner: scheduler.current };
    underWay.add(trip);
    try {
      await befall(mishap, "before", about, signal);
      if (mishap === "refusal") {
        history.note("tool: refusal");
        throw new Error("The account is closed.");
      }
      const result = act(mishap !== "bad outcome");
      await befall(mishap, "after", about, signal);
      return result;
    } finally {
      underWay.delete(trip);
    }
  };

  return {
    cases,
    caseOf,
    isIdle: () => [...underWay].every(({ owner }) => owner.dead),
    async call(tool, plan, { order, amount }, context) {
      const about = caseOf(order);
      const { idempotencyKey: key, runId } = context;
      if (plan.effect === "read") return request(about, context, () => readOutput(plan));
      const isThis = (call: ShownCall): boolean => isDeepStrictEqual(call, { tool, args: { order, amount } });
      const allowed = {
        approved: about.approvals.some(isThis),
        confirmed: about.consents.some(isThis),
        wasOnHold: about.onHold,
      };
      const effect = await request(about, context, (ok) => {
        const earlier = plan.idempotent && about.effects.find((each) => each.key === key);
        if (earlier) {
          history.note("world: repeats absorbed by a key", tool);
          return earlier;
        }
        const process = scheduler.current as Process;
        const output = { ok, receipt: RECEIPTS[plan.output](++receipts) };
        const late = notFound.has(key);
        const made = {
          tool,
          cents: amount,
          key,
          runId,
          process,
          at: scheduler.elapsed,
          output,
          ...allowed,
          late,
          reported: false,
          undos: [],
          laterUndos: [],
        };
        about.effects.push(made);
        history.note("world: writes", `${tool} of ${amount} cents for order ${order}, by ${process.name}`);
        return made;
      });
      effect.reported = true;
      return structuredClone(effect.output);
    },
    undo(tool, plan, { order }, output, context) {
      const about = caseOf(order);
      const key = context.idempotencyKey;
      const effect = about.effects.find((each) => isDeepStrictEqual(each.output.receipt, output?.receipt));
      const isLater = about.undoing.has(context.runId);
      if (effect && isLater)
        effect.firstTried ??= {
          at: scheduler.elapsed,
          process: scheduler.current,
          round: about.undoing.get(context.runId),
        };
      return request(about, context, () => {
        // Like much real code, it does nothing when it cannot find what to take back.
        if (!effect || (plan.idempotent && [...effect.undos, ...effect.laterUndos].includes(key))) return;
        (isLater ? effect.laterUndos : effect.undos).push(key);
        history.note(
          `world: ${isLater ? "later undos" : "undos"}`,
          `${tool} for order ${order}, by ${(scheduler.current as Process).name}`,
        );
      });
    },
    find(key) {
      const found = cases.flatMap(({ effects }) => effects).find((each) => [each.key, ...each.undos].includes(key));
      if (!found) notFound.add(key);
      return found;
    },
  };
}

/** A reply that never comes, to a client that gives up when it is told to. */
function aborted(signal: AbortSignal): Promise<never> {
  return new Promise((_, reject) => {
    if (signal.aborted) reject(signal.reason);
    signal.addEventListener("abort", () => reject(signal.reason));
  });
}
