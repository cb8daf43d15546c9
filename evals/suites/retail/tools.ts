import { z } from "zod";
import { defineTool, type Tool } from "../../../workflows/tool.js";
import {
  addressSchema,
  type Dossier,
  dossierOf,
  entry,
  type Order,
  priceDifference,
  replacements,
  type Shop,
  toCents,
} from "./shop.js";

const order_id = z.string();
const payment_method_id = z.string();
const itemIds = z.array(z.string()).min(1);
const swap = z.object({ order_id, item_ids: itemIds, new_item_ids: itemIds, payment_method_id });

const schemas = {
  cancel_pending_order: z.object({ order_id, reason: z.string() }),
  modify_pending_order_address: addressSchema.extend({ order_id }),
  modify_pending_order_payment: z.object({ order_id, payment_method_id }),
  modify_pending_order_items: swap,
  return_delivered_order_items: z.object({ order_id, item_ids: itemIds, payment_method_id }),
  exchange_delivered_order_items: swap,
  modify_user_address: addressSchema.extend({ user_id: z.string() }),
};
export type WriteName = keyof typeof schemas;
export type OrderWriteName = Exclude<WriteName, "modify_user_address">;
type Inputs = { [Name in WriteName]: z.infer<(typeof schemas)[Name]> };
export type InputOf<Name extends WriteName> = Inputs[Name];
export const inputs: { [Name in WriteName]: z.ZodType<InputOf<Name>> } = schemas;

/** Where the tools act. `writes` counts the write calls that reached them. */
export interface Backend {
  shop: Shop;
  writes: number;
}

// These check nothing and refuse nothing, so that whatever is refused was refused by a workflow's validation.
const ORDER_WRITES: {
  [Name in OrderWriteName]: (shop: Shop, order: Order, input: InputOf<Name>) => void;
} = {
  cancel_pending_order(shop, order, { reason }) {
    for (const { transaction_type, amount, payment_method_id } of [...order.payment_history]) {
      charge(shop, order, payment_method_id, transaction_type === "payment" ? -amount : amount);
    }
    Object.assign(order, { status: "cancelled", cancel_reason: reason });
  },
  modify_pending_order_address(_, order, { order_id, ...address }) {
    order.address = address;
  },
  modify_pending_order_payment(shop, order, input) {
    const [original] = order.payment_history;
    charge(shop, order, input.payment_method_id, original?.amount ?? 0);
    if (original) charge(shop, order, original.payment_method_id, -original.amount);
  },
  modify_pending_order_items(shop, order, input) {
    const dossier = { order, products: shop.products };
    charge(shop, order, input.payment_method_id, priceDifference(dossier, input));
    for (const { item, id, variant } of replacements(dossier, input)) {
      if (item) Object.assign(item, { item_id: id }, variant && { price: variant.price, options: variant.options });
    }
    order.status = "pending (item modified)";
  },
  return_delivered_order_items(_, order, input) {
    Object.assign(order, {
      status: "return requested",
      return_items: input.item_ids.toSorted(),
      return_payment_method_id: input.payment_method_id,
    });
  },
  exchange_delivered_order_items({ products }, order, input) {
    Object.assign(order, {
      status: "exchange requested",
      exchange_items: input.item_ids.toSorted(),
      exchange_new_items: input.new_item_ids.toSorted(),
      exchange_payment_method_id: input.payment_method_id,
      exchange_price_difference: priceDifference({ order, products }, input),
    });
  },
};

export function orderReader(backend: Backend): Tool<{ order_id: string }, Dossier | null> {
  return defineTool({
    name: "get_order_details",
    description: "Read an order, with its owner's payment methods and its products",
    effect: "read",
    input: z.object({ order_id }),
    run: (input) => dossierOf(backend.shop, input.order_id),
  });
}

export function writer(backend: Backend, name: WriteName): Tool {
  return defineTool<unknown, void, unknown>({
    name,
    description: name.replaceAll("_", " "),
    effect: "write",
    input: inputs[name],
    run(input) {
      backend.writes++;
      write(backend.shop, name, input);
    },
  });
}

export function write(shop: Shop, name: WriteName, args: unknown): void {
  if (name !== "modify_user_address") {
    writeOrder(shop, name, args);
    return;
  }
  const { user_id, ...address } = inputs[name].parse(args);
  const user = entry(shop.users, user_id);
  if (user) user.address = address;
}

export function isWriteName(name: string): name is WriteName {
  return Object.hasOwn(inputs, name);
}

function writeOrder<Name extends OrderWriteName>(shop: Shop, name: Name, args: unknown): void {
  const input = inputs[name].parse(args);
  const order = entry(shop.orders, input.order_id);
  if (order) ORDER_WRITES[name](shop, order, input);
}

/** A negative amount is a refund. */
function charge({ users }: Shop, order: Order, payment_method_id: string, amount: number): void {
  const transaction_type = amount > 0 ? "payment" : "refund";
  order.payment_history.push({ transaction_type, amount: Math.abs(amount), payment_method_id });
  const method = entry(entry(users, order.user_id)?.payment_methods ?? {}, payment_method_id);
  if (method?.balance !== undefined) method.balance = toCents(method.balance - amount);
}
