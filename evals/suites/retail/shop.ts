import { z } from "zod";
import { validate } from "../../../core/errors.js";
import { readJson } from "../../data-sets.js";

export const addressSchema = z.object({
  address1: z.string(),
  address2: z.string(),
  city: z.string(),
  state: z.string(),
  country: z.string(),
  zip: z.string(),
});

const options = z.record(z.string(), z.string()).optional();
const variantSchema = z.object({ available: z.boolean(), price: z.number(), options });
const productSchema = z.object({ name: z.string().optional(), variants: z.record(z.string(), variantSchema) });
const paymentMethodSchema = z.object({ source: z.string(), balance: z.number().optional() });
const userSchema = z.object({
  name: z.object({ first_name: z.string(), last_name: z.string() }),
  email: z.string(),
  address: addressSchema,
  payment_methods: z.record(z.string(), paymentMethodSchema),
});
const orderSchema = z.object({
  user_id: z.string(),
  status: z.string(),
  address: addressSchema,
  items: z.array(z.object({ product_id: z.string(), item_id: z.string(), price: z.number(), options })),
  payment_history: z.array(
    z.object({ transaction_type: z.string(), amount: z.number(), payment_method_id: z.string() }),
  ),
});

const shopSchema = z.object({
  users: z.record(z.string(), userSchema),
  orders: z.record(z.string(), orderSchema),
  products: z.record(z.string(), productSchema),
});
export type Shop = z.infer<typeof shopSchema>;
export type Order = z.infer<typeof orderSchema>;
export type PaymentMethod = z.infer<typeof paymentMethodSchema>;

/** An order, with all that the policy asks about it. */
export interface Dossier {
  order: Order;
  paymentMethods: Record<string, PaymentMethod>;
  products: Shop["products"];
}

export interface Swap {
  item_ids: string[];
  new_item_ids: string[];
}

/** The records keep the fields that the schema does not name, since an agent is shown them. */
export async function readShop(data: string): Promise<Shop> {
  const table = (name: keyof Shop): Promise<unknown> => readJson(data, `tau-retail/db/${name}.json`);
  const shop = { users: await table("users"), orders: await table("orders"), products: await table("products") };
  validate(shopSchema, shop, `shop in ${data}`);
  return shop as Shop;
}

export function dossierOf({ orders, users, products }: Shop, orderId: string): Dossier | null {
  const order = entry(orders, orderId);
  if (!order) return null;
  const ordered = Object.entries(products).filter(([id]) => order.items.some((item) => item.product_id === id));
  const paymentMethods = entry(users, order.user_id)?.payment_methods ?? {};
  return { order, paymentMethods, products: Object.fromEntries(ordered) };
}

/** The customers whom a text identifies as the policy asks: by email, or by name and zip code. */
function identify({ users }: Shop, text: string): string[] {
  const said = text.toLowerCase();
  const mentions = (...parts: string[]): boolean => parts.every((part) => said.includes(part.toLowerCase()));
  return Object.entries(users)
    .filter(([, { name, email, address }]) => mentions(email) || mentions(name.first_name, name.last_name, address.zip))
    .map(([id]) => id);
}

/** Whoever the customer shows themselves to be, as the policy demands. A task's `user_id` can name someone else. */
export function customerOf(shop: Shop, task: { user_id: string; instruction: string }): string {
  const identified = identify(shop, task.instruction);
  return identified.includes(task.user_id) ? task.user_id : (identified[0] ?? task.user_id);
}

export function entry<T>(table: Record<string, T>, id: string): T | undefined {
  return Object.hasOwn(table, id) ? table[id] : undefined;
}

/** Pairs each item with the variant of its own product that is to replace it, where there is one. */
export function replacements(
  { order, products }: Pick<Dossier, "order" | "products">,
  { item_ids, new_item_ids }: Swap,
): { item?: Order["items"][number]; id: string; variant?: z.infer<typeof variantSchema> }[] {
  const left = [...order.items];
  return new_item_ids.map((id, index) => {
    const at = left.findIndex(({ item_id }) => item_id === item_ids[index]);
    const [item] = at < 0 ? [] : left.splice(at, 1);
    return { item, id, variant: item && entry(entry(products, item.product_id)?.variants ?? {}, id) };
  });
}

export function priceDifference(dossier: Pick<Dossier, "order" | "products">, swap: Swap): number {
  const differences = replacements(dossier, swap).map(({ item, variant }) =>
    item && variant ? variant.price - item.price : 0,
  );
  return toCents(differences.reduce((sum, each) => sum + each, 0));
}

export function toCents(amount: number): number {
  return Math.round(amount * 100) / 100;
}
