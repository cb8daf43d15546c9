// A schedule is plain data, so that it can be printed and shrunk. In each choice, the plainest option comes first.
import fc from "fast-check";

type Drawn<Arbitrary> = Arbitrary extends fc.Arbitrary<infer Value> ? Value : never;

const list = <T>(item: fc.Arbitrary<T>, minLength: number, maxLength: number): fc.Arbitrary<T[]> =>
  fc.array(item, { minLength, maxLength, size: "max" });
const record = <T>(fields: { [Key in keyof T]: fc.Arbitrary<T[Key]> }): fc.Arbitrary<T> =>
  fc.record(fields, { noNullPrototype: true }) as fc.Arbitrary<T>;
const oneIn = (times: number): fc.Arbitrary<boolean> => fc.nat(times - 1).map((drawn) => drawn === times - 1);
const sometimes = <T>(times: number, value: fc.Arbitrary<T>): fc.Arbitrary<T | undefined> =>
  fc.oneof({ withCrossShrink: true }, { arbitrary: fc.constant(undefined), weight: times - 1 }, value);

const tool = record({
  effect: fc.constantFrom("write", "write", "write", "write", "read"),
  idempotent: oneIn(3),
  irreversible: oneIn(6),
  restricted: oneIn(4),
  confirm: oneIn(10),
  lookup: fc.constantFrom("none", "none", "works", "works", "fails"),
  /** It takes cents; or dollars, by the workflow's own schema or by another with the same transform. */
  input: fc.constantFrom("cents", "shared", "dollars"),
  output: fc.constantFrom("json", "date", "map", "set", "infinity"),
});

const step = record({
  tool,
  onlyIfLarge: oneIn(6),
  limited: oneIn(3),
  approval: fc.constantFrom("none", "none", "none", "needed", "skippable"),
});

/** `ms` is a sleep's length, or a wait's time-out. */
export type WaitPlan = { ms: number } & (
  | { kind: "sleep" | "ask" }
  | { kind: "waitFor"; messages: { atMs: number; isStranger: boolean }[] }
);
type Repeated = { list?: { items: number; atOnce: number } };
/** A step of a process. */
export type Part =
  | WaitPlan
  | ({ kind: "call"; plan: StepPlan } & Repeated)
  | ({ kind: "nested"; parts: Part[]; confirm: boolean } & Repeated)
  | { kind: "parallel"; parts: Part[] };

const repeated = (times: number) =>
  sometimes(times, record({ items: fc.constantFrom(2, 2, 3, 0), atOnce: fc.constantFrom(1, 2, 3) }));
const message = record({ atMs: fc.constantFrom(0, 100, 330, 360, 600, 1300), isStranger: oneIn(5) });

function part(depth: number): fc.Arbitrary<Part> {
  const plan = step.map((drawn) => ({ ...drawn, tool: { ...drawn.tool, input: "cents" as const } }));
  const simple = [
    { arbitrary: record({ kind: fc.constant("call"), plan, list: repeated(3) }), weight: 5 },
    record({ kind: fc.constant("sleep"), ms: fc.constantFrom(0, 20, 400) }),
    record({ kind: fc.constant("ask"), ms: fc.constantFrom(1000, 320) }),
    {
      arbitrary: record({
        kind: fc.constant("waitFor"),
        ms: fc.constantFrom(1000, 320),
        messages: list(message, 0, 2),
      }),
      weight: 2,
    },
  ];
  if (depth === 0) return fc.oneof({ withCrossShrink: true }, ...simple);
  return fc.oneof(
    { withCrossShrink: true },
    ...simple,
    { arbitrary: record({ kind: fc.constant("parallel"), parts: list(part(depth - 1), 2, 3) }), weight: 2 * depth },
    {
      arbitrary: record({
        kind: fc.constant("nested"),
        parts: list(part(depth - 1), 1, 2),
        confirm: oneIn(5),
        list: repeated(4),
      }),
      weight: 2,
    },
  );
}

/** What befalls one call or undo, before the service has acted or after. */
const mishap = fc.oneof(
  { withCrossShrink: true },
  fc.constantFrom("none", "none", "none", "none", "refusal", "bad outcome"),
  record({
    what: fc.constantFrom(
      ...(["504", "time-out", "reset", "parse error", "type error", "silence"] as const),
      ...(["delay", "delay", "cancel", "crash", "crash", "stall", "stall", "partition"] as const),
    ),
    when: fc.constantFrom("before", "after", "after"),
  }),
);

/** To `file` an order is to run a workflow whose tool writes it into shared state, which sets off a trigger. */
const way = fc.oneof(
  { withCrossShrink: true },
  { arbitrary: record({ kind: fc.constant("execute") }), weight: 3 },
  record({ kind: fc.constantFrom("enqueue", "enqueue", "publish", "file") }),
  record({
    kind: fc.constant("conversation"),
    /** To "which amount?". A reply does not wait for the answer to the one before. */
    replies: list(record({ says: fc.constantFrom("amount", "amount", "no"), afterMs: fc.nat(80) }), 1, 3),
  }),
  record({
    /** A conversation that a random model reads and plans. The first message is a plain order or a vague one. */
    kind: fc.constant("chat"),
    isPlain: fc.boolean(),
    says: list(fc.constantFrom("yes", "no", "no", "hmm, what about it?", "sort it out"), 1, 4),
  }),
  record({
    kind: fc.constant("plan"),
    /** What the model proposes: for each round its candidates, and for each of those the numbers of its tools. */
    rounds: list(list(list(fc.nat(7), 1, 3), 1, 2), 1, 2),
    missesGoal: oneIn(4),
  }),
);

/** An order for the schedule's process. */
const processWay = record({
  kind: fc.constant("process"),
  by: fc.constantFrom("execute", "execute", "enqueue", "plan"),
  /** To each question. */
  replies: list(fc.constantFrom("visa", "visa", "visa", "the visa, I suppose", "purple", "never mind"), 0, 2),
});

/** One thing that somebody wants done once. */
const order = record({
  way,
  workflow: fc.nat(1),
  requester: fc.constantFrom("clerk", "clerk", "clerk", "manager", "manager", "manager", "visitor"),
  dollars: fc.constantFrom(12.5, 12.5, 80, 80, 250),
  atMs: fc.nat(300),
  /** With an idempotency key, it is sent again after this long, and after any error. */
  repeatAfterMs: sometimes(2, fc.nat(100)),
  cancelAfterMs: sometimes(8, fc.nat(400)),
  mishaps: list(mishap, 0, 12),
  verdict: fc.constantFrom("approve", "approve", "reject", "ignore", "race", "hold and approve"),
  /** To each confirmation. They are sent together, by `confirm` or typed in the conversation. */
  answers: list(fc.constantFrom("yes", "yes", "yes", "yes", "no"), 1, 3),
  types: fc.boolean(),
  retriesUndo: fc.boolean(),
}).map((drawn) => ({
  ...drawn,
  /** The reviewer first tries to approve the call for this many dollars. It takes no draw, so a seed keeps its schedule. */
  editTo: [undefined, undefined, undefined, 20, 90, 300][drawn.atMs % 6],
  /** Whether staff undo its run once that has ended. This takes no draw either. */
  undoneBy: ([undefined, undefined, undefined, "one", "two at once"] as const)[drawn.atMs % 5],
}));

/** What befalls the nth commit of the schedule, or its nth statement of any kind. */
const outage = record({
  what: fc.constantFrom("crash", "stall", "dropped connection", "partition"),
  when: fc.constantFrom("before", "after"),
  at: fc.oneof(
    { arbitrary: record({ of: fc.constant("commit"), nth: fc.nat(20) }), weight: 3 },
    record({ of: fc.constant("statement"), nth: fc.nat(80) }),
  ),
});

/** Its fields are shrunk in this order. */
const anySchedule = record({
  outages: list(outage, 0, 3),
  processes: fc.constantFrom(2, 2, 2, 3),
  /** Whether workers take over lapsed runs. Otherwise `recover()` does, unless something is queued. */
  workers: oneIn(12),
  deploy: sometimes(
    4,
    record({
      change: fc.constantFrom("reworded", "new version", "new workflow"),
      atMs: fc.nat(300),
      /** How long the old processes stay beside the new one, and how long each then has to finish its work. */
      overlapMs: fc.nat(600),
      drainMs: fc.constantFrom(1000, 0),
    }),
  ),
  orders: list(order, 1, 2),
  workflows: list(list(step, 1, 4), 1, 2),
  /** Seeds the delays of the network, and the choice of a process for each message. */
  timing: fc.nat(999),
});

/** Some promises are at stake only when several choices fall together, so some schedules are bent towards them. */
const FOCUSES: Record<string, (drawn: Schedule) => Partial<Schedule>> = {
  "work queued during a deploy": ({ deploy, orders }) => ({
    deploy: { change: "new workflow", drainMs: 1000, ...deploy, atMs: 0, overlapMs: 600 },
    orders: orders.map((order) => ({ ...order, way: { kind: "enqueue" } })),
  }),
  "a reviewer who sets off a trigger": ({ orders, workflows }) => ({
    orders: orders.map((order, at) => ({ ...order, way: { kind: at ? "file" : "publish" }, requester: "manager" })),
    workflows: workflows.map((steps) => steps.map((step) => ({ ...step, approval: "needed" }))),
  }),
  "one confirmation after another": ({ orders, workflows }) => ({
    orders: orders.map((order) => ({ ...order, types: true, mishaps: ["none", ...order.mishaps] })),
    workflows: workflows.map((steps) => steps.map((step) => ({ ...step, tool: { ...step.tool, confirm: true } }))),
  }),
};

/** In a third of the schedules, the first order is for a process: a workflow of every kind of step. */
const withProcess = sometimes(3, record({ way: processWay, process: list(part(2), 1, 3) }));

export const schedules: fc.Arbitrary<Schedule> = fc
  .tuple(sometimes(5, fc.constantFrom(...Object.values(FOCUSES))), anySchedule, withProcess)
  .map(([focus, drawn, extra]) => {
    const schedule: Schedule = { ...drawn, ...focus?.(drawn) };
    if (!extra) return schedule;
    const orders = schedule.orders.map((order, at) => (at === 0 ? { ...order, way: extra.way } : order));
    return { ...schedule, orders, process: extra.process };
  });

export type Schedule = Omit<Drawn<typeof anySchedule>, "orders"> & { orders: Order[]; process?: Part[] };
export type Order = Omit<Drawn<typeof order>, "way"> & { way: Drawn<typeof way> | Drawn<typeof processWay> };
export type StepPlan = Drawn<typeof step>;
export type ToolPlan = Drawn<typeof tool>;
export type Mishap = Drawn<typeof mishap>;
export type Outage = Drawn<typeof outage>;
