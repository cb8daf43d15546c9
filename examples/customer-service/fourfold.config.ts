import { defineConfig, defineTool, defineWorkflow } from "fourfold";
import { z } from "zod";

const instructions = `You serve the customers of Juniper Tea, an online shop. Be warm and brief.
Look an order up rather than ask for its number. Never promise a discount or a delivery date.`;

// Your own system goes here. This one forgets its changes when the process ends.
const orders = [
  { id: "1041", customer: "ann", item: "sencha, 200 g", dollars: 18, status: "shipped", address: "4 Elm Row, Leeds" },
  { id: "1042", customer: "ann", item: "kettle", dollars: 45, status: "packing", address: "4 Elm Row, Leeds" },
  { id: "1043", customer: "ann", item: "teapot", dollars: 30, status: "packing", address: "4 Elm Row, Leeds" },
  { id: "1044", customer: "bo", item: "tea set", dollars: 80, status: "packing", address: "9 Mill Lane, York" },
];

type Asker = { principal: { id: string } };
const byOrder = z.object({ orderId: z.string().describe("such as 1042") });
const ordersOf = ({ principal }: Asker): typeof orders => orders.filter(({ customer }) => customer === principal.id);
const find = ({ orderId }: { orderId: string }, asker: Asker): (typeof orders)[number] | undefined =>
  ordersOf(asker).find(({ id }) => id === orderId);

// The policy is written once. It holds whichever workflow or plan calls the tool, and is checked again after a yes.
const mayChange = [
  {
    name: "the order is the customer's own",
    check: (input: { orderId: string }, asker: Asker) => find(input, asker) !== undefined,
    message: ({ orderId }: { orderId: string }) => `I cannot find order ${orderId} in your account.`,
  },
  {
    name: "the order is still being packed",
    check: (input: { orderId: string }, asker: Asker) => find(input, asker)?.status === "packing",
    message: (input: { orderId: string }, asker: Asker) =>
      `I am sorry, but order ${input.orderId} has already been ${find(input, asker)?.status}.`,
  },
];

const myOrders = defineTool({
  name: "my_orders",
  description: "List the customer's orders, with their items, prices, statuses and addresses",
  effect: "read",
  input: z.object({}),
  run: (_, asker) => ordersOf(asker),
});

const cancel = defineTool({
  name: "cancel",
  description: "Cancel an order and refund it",
  effect: "write",
  input: byOrder,
  rules: mayChange,
  // A function words the question. With `confirm: true`, Fourfold words it.
  confirm: (input, asker) => {
    const order = find(input, asker);
    return `Shall I cancel order ${input.orderId} (${order?.item}) and refund ${order?.dollars} dollars?`;
  },
  run: (input, asker) => ({ ...Object.assign(find(input, asker) ?? {}, { status: "cancelled" }) }),
});

const setAddress = defineTool({
  name: "set_address",
  description: "Set an order's delivery address",
  effect: "write",
  input: byOrder.extend({ address: z.string().min(5) }),
  rules: mayChange,
  confirm: true,
  run: ({ address, ...input }, asker) => ({ ...Object.assign(find(input, asker) ?? {}, { address }) }),
});

const workflows = [
  defineWorkflow({
    name: "list_orders",
    description: "List my orders",
    examples: ["show my orders", "what have I ordered?", "where is my order?"],
    input: z.object({}),
    steps: [{ name: "orders", tool: myOrders, args: () => ({}) }],
    answer: ({ results }) =>
      results.orders.map(({ id, item, status }) => `- Order ${id}, ${item}: ${status}`).join("\n") ||
      "You have no orders.",
  }),
  defineWorkflow({
    name: "cancel_order",
    description: "Cancel an order",
    examples: ["cancel order 1042", "please cancel my order", "I no longer want order 1043"],
    input: byOrder,
    steps: [{ name: "cancel", tool: cancel, args: ({ input }) => input }],
    answer: ({ input }) => `Order ${input.orderId} is cancelled, and your refund is on its way.`,
  }),
  defineWorkflow({
    name: "change_address",
    description: "Change an order's delivery address",
    examples: ["change the address of order 1042", "deliver order 1043 to another address"],
    input: byOrder.extend({ address: z.string().min(5) }),
    steps: [{ name: "set", tool: setAddress, args: ({ input }) => input }],
    answer: ({ input }) => `Order ${input.orderId} will go to ${input.address}.`,
  }),
];

// With a model, the planner can read the orders and then call a workflow: "cancel my kettle order".
export default defineConfig({ instructions, tools: [myOrders], workflows });
