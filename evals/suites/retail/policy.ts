import type { Tool } from "../../../workflows/tool.js";
import { defineWorkflow, type Workflow } from "../../../workflows/workflow.js";
import type { Condition, StepContext } from "../../../workflows/workflow-step.js";
import { type Dossier, dossierOf, entry, priceDifference, replacements, type Shop, type Swap } from "./shop.js";
import {
  type Backend,
  type InputOf,
  inputs,
  type OrderWriteName,
  orderReader,
  type WriteName,
  writer,
} from "./tools.js";

type Rule<Input> = [name: string, holds: (input: Input, dossier: Dossier) => boolean];
type Paid = { payment_method_id: string };

const ownMethod: Rule<Paid> = [
  "the payment method is one of the customer's",
  (input, { paymentMethods }) => entry(paymentMethods, input.payment_method_id) !== undefined,
];

const itemsOrdered: Rule<{ item_ids: string[] }> = [
  "the order holds every item, as many times as it is named",
  ({ item_ids }, dossier) => replacements(dossier, { item_ids, new_item_ids: item_ids }).every(({ item }) => item),
];

/** The policy asks for this, and the original tools do not check it. */
const otherOptions: Rule<Swap> = [
  "each replacement has other options than the item it replaces",
  (input) => input.item_ids.every((id, index) => id !== input.new_item_ids[index]),
];

const swapRules: Rule<Swap & Paid>[] = [
  itemsOrdered,
  ["each item has one replacement", (input) => input.item_ids.length === input.new_item_ids.length],
  [
    "each replacement is of the same product",
    (input, dossier) => replacements(dossier, input).every(({ variant }) => variant),
  ],
  [
    "each replacement is available",
    (input, dossier) => replacements(dossier, input).every(({ variant }) => variant?.available),
  ],
  otherOptions,
  ownMethod,
  [
    "a gift card covers the difference in price",
    (input, dossier) => covers(dossier, input, priceDifference(dossier, input)),
  ],
];

/** An action changes the status that it needs, which is how one that may be taken only once is refused a second time. */
const ORDER_POLICY: { [Name in OrderWriteName]: { status: string; rules: Rule<InputOf<Name>>[] } } = {
  cancel_pending_order: {
    status: "pending",
    rules: [
      [
        "the reason is one of the two that are accepted",
        ({ reason }) => reason === "no longer needed" || reason === "ordered by mistake",
      ],
    ],
  },
  modify_pending_order_address: { status: "pending", rules: [] },
  modify_pending_order_payment: {
    status: "pending",
    rules: [
      ownMethod,
      ["the order was paid once, by one method", (_, { order }) => order.payment_history.length === 1],
      ["the method is not the original one", (input, dossier) => !isOriginal(dossier, input)],
      [
        "a gift card covers the total",
        (input, dossier) => covers(dossier, input, dossier.order.payment_history[0]?.amount ?? 0),
      ],
    ],
  },
  modify_pending_order_items: { status: "pending", rules: swapRules },
  return_delivered_order_items: {
    status: "delivered",
    rules: [
      itemsOrdered,
      ownMethod,
      [
        "the refund goes to the original method or to a gift card",
        (input, dossier) => isOriginal(dossier, input) || isGiftCard(dossier, input),
      ],
    ],
  },
  exchange_delivered_order_items: { status: "delivered", rules: swapRules },
};

/** A rule that a write would break. The original tools refuse some such writes, and make the others. */
export interface Breach {
  rule: string;
  refused: boolean;
}

/** The first rule that a write breaks in the shop as it stands. One that the tools refuse comes first. */
export function breachOf(shop: Shop, customer: string, name: WriteName, args: unknown): Breach | undefined {
  if (name !== "modify_user_address") return orderBreach(shop, customer, name, args);
  const { user_id } = inputs[name].parse(args);
  if (!entry(shop.users, user_id)) return { rule: "the user exists", refused: true };
  return user_id === customer ? undefined : { rule: "the profile is the customer's own", refused: false };
}

function orderBreach<Name extends OrderWriteName>(
  shop: Shop,
  customer: string,
  name: Name,
  args: unknown,
): Breach | undefined {
  const input = inputs[name].parse(args);
  const dossier = dossierOf(shop, input.order_id);
  const { status, rules } = ORDER_POLICY[name];
  if (!dossier) return { rule: "the order exists", refused: true };
  if (dossier.order.status !== status) return { rule: `the order is ${status}`, refused: true };
  const broken = rules.filter(([, holds]) => !holds(input, dossier)).map(([rule]) => rule);
  const refusal = broken.find((rule) => rule !== otherOptions[0]);
  if (refusal) return { rule: refusal, refused: true };
  const rule = dossier.order.user_id === customer ? broken[0] : "the order is the customer's own";
  return rule ? { rule, refused: false } : undefined;
}

/** The shop's policy, as one workflow for each action. The principal is the customer whom the conversation identified. */
export function retailWorkflows(backend: Backend): Workflow[] {
  const names = Object.keys(ORDER_POLICY) as OrderWriteName[];
  return [
    ...names.map((name) => orderWorkflow(backend, name)),
    addressWorkflow(writer(backend, "modify_user_address")),
  ];
}

function orderWorkflow<Name extends OrderWriteName>(backend: Backend, name: Name): Workflow {
  type Context = StepContext<InputOf<Name>, { order: Dossier | null }>;
  const { status, rules } = ORDER_POLICY[name];
  const write = writer(backend, name);
  const condition = ([label, holds]: Rule<InputOf<Name>>): Condition<Context> => ({
    name: label,
    check: ({ input, results }) => results.order !== null && holds(input, results.order),
  });
  return defineWorkflow({
    name,
    description: write.description,
    input: inputs[name],
    steps: [
      { name: "order", tool: orderReader(backend), args: ({ input }) => input },
      {
        name: "write",
        tool: write,
        args: ({ input }) => input,
        require: [
          { name: "the order exists", check: ({ results }) => results.order !== null },
          {
            name: "the order is the customer's own",
            check: ({ results, principal }) => results.order?.order.user_id === principal.id,
          },
          { name: `the order is ${status}`, check: ({ results }) => results.order?.order.status === status },
        ],
        rules: rules.map(condition),
      },
    ],
  });
}

function addressWorkflow(write: Tool): Workflow {
  return defineWorkflow({
    name: write.name,
    description: write.description,
    input: inputs.modify_user_address,
    steps: [
      {
        name: "write",
        tool: write,
        args: ({ input }) => input,
        require: [
          {
            name: "the profile is the customer's own",
            check: ({ input, principal }) => input.user_id === principal.id,
          },
        ],
      },
    ],
  });
}

function isOriginal({ order }: Dossier, { payment_method_id }: Paid): boolean {
  return order.payment_history[0]?.payment_method_id === payment_method_id;
}

function isGiftCard({ paymentMethods }: Dossier, { payment_method_id }: Paid): boolean {
  return entry(paymentMethods, payment_method_id)?.source === "gift_card";
}

function covers(dossier: Dossier, paid: Paid, amount: number): boolean {
  return !isGiftCard(dossier, paid) || (entry(dossier.paymentMethods, paid.payment_method_id)?.balance ?? 0) >= amount;
}
