import { z } from "zod";
import { defineTool } from "../workflows/tool.js";
import { defineWorkflow } from "../workflows/workflow.js";

export const alice = { id: "alice", roles: ["support"] };
export const bob = { id: "bob", roles: ["support", "reviewer"] };
export const carol = { id: "carol", roles: ["reviewer"] };

/** Small workflows over a list of effects, for tests of what surrounds a run. */
export function createDesk() {
  const effects: string[] = [];
  const byOrder = z.object({ orderId: z.string() });
  const write = (name: string) =>
    defineTool({
      name,
      description: `${name} an order`,
      effect: "write",
      input: byOrder,
      run: ({ orderId }) => ({ number: effects.push(`${name} ${orderId}`) }),
      undo: ({ orderId }) => effects.push(`undo ${name} ${orderId}`),
    });
  const [reserve, refund] = [write("reserve"), write("refund")];

  /** Orders whose `wait` has begun, each with the way to end it. */
  const waiting = new Map<string, { finish(): void; signal: AbortSignal }>();
  const wait = defineTool({
    name: "wait",
    description: "Wait until the test lets go",
    effect: "read",
    input: byOrder,
    retries: 0,
    timeoutMs: 120_000,
    run: ({ orderId }, { signal }) =>
      new Promise((resolve, reject) => {
        waiting.set(orderId, { finish: () => resolve({}), signal });
        signal.addEventListener("abort", () => reject(signal.reason));
      }),
  });

  const workflows = [
    defineWorkflow({
      name: "refund_order",
      description: "Refund an order",
      examples: ["refund order 1042"],
      input: byOrder,
      steps: [
        {
          name: "refund",
          tool: refund,
          args: ({ input }) => input,
          approval: ({ input }) => input.orderId.startsWith("9"),
        },
      ],
    }),
    defineWorkflow({
      name: "two_approvals",
      description: "Reserve and settle a consignment, each with an approval",
      input: byOrder,
      steps: [
        {
          name: "reserve",
          tool: reserve,
          args: ({ input }) => input,
          approval: () => true,
          review: { priority: "low" },
        },
        { name: "refund", tool: refund, args: ({ input }) => input, approval: () => true },
      ],
    }),
    defineWorkflow({
      name: "hurried",
      description: "Settle a consignment with an approval that expires at once",
      input: byOrder,
      steps: [
        { name: "refund", tool: refund, args: ({ input }) => input, approval: () => true, review: { expiresInMs: 1 } },
      ],
    }),
    defineWorkflow({
      name: "slow",
      description: "Reserve a consignment, wait, and settle it",
      input: byOrder,
      steps: [
        { name: "reserve", tool: reserve, args: ({ input }) => input },
        { name: "wait", tool: wait, args: ({ input }) => input },
        { name: "refund", tool: refund, args: ({ input }) => input },
      ],
    }),
  ];
  const args = ({ input }) => input;
  const awaitParcel = defineWorkflow({
    name: "await_parcel",
    description: "Reserve twice, wait for a parcel and for a card, and refund",
    input: byOrder,
    steps: [
      { name: "reserve", each: () => [1, 2], tool: reserve, args },
      {
        name: "both",
        parallel: [
          { name: "parcel", waitFor: { topic: "parcel", key: ({ input }) => input.orderId } },
          { name: "nap", sleep: 1 },
        ],
      },
      { name: "card", ask: { question: "Which card?", schema: z.enum(["visa", "amex"]) } },
      { name: "refund", tool: refund, args },
    ],
  });
  const effectsOn = (orderId: string) =>
    effects.filter((effect) => effect.endsWith(` ${orderId}`)).map((effect) => effect.slice(0, -orderId.length - 1));
  return { workflows, awaitParcel, waiting, effectsOn };
}
