import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export interface Order {
  id: string;
  customer: string;
  items: string[];
  /** In dollars. */
  total: number;
  status: "pending" | "shipped" | "delivered" | "refunded";
}

export interface Shop {
  orders: Order[];
  /** Money paid back, by the idempotency key of the call that paid it. */
  refunds: Record<string, { id: string; orderId: string; amount: number; to: string; reversed: boolean }>;
  /** Which call closed each refunded order, so that a repeat of that call can tell its own work. */
  closedBy: Record<string, string>;
  /** Labels, letters and restocked items, by the idempotency key of the call that made each. */
  records: Record<string, { name: string; details: unknown }>;
}

const ORDERS: Order[] = [
  { id: "1041", customer: "Mina Holt", items: ["Sencha, 100 g"], total: 14, status: "shipped" },
  { id: "1042", customer: "Ravi Lund", items: ["Glass teapot", "Assam, 250 g"], total: 58, status: "delivered" },
  {
    id: "1043",
    customer: "Edda Marsh",
    items: ["Cast-iron tea set", "Gyokuro, 50 g"],
    total: 240,
    status: "delivered",
  },
  { id: "1044", customer: "Tomas Reed", items: ["Bamboo whisk"], total: 19, status: "pending" },
  { id: "1045", customer: "Noor Vance", items: ["Rooibos, 250 g"], total: 16, status: "delivered" },
];

/** In dollars. */
export const PRICES: Record<string, number> = {
  "Sencha, 100 g": 14,
  "Glass teapot": 42,
  "Assam, 250 g": 16,
  "Cast-iron tea set": 205,
  "Gyokuro, 50 g": 35,
  "Bamboo whisk": 19,
  "Rooibos, 250 g": 16,
};

/** The shop's records are one file, which stands in for an order system. Delete it to start again. */
function shopFile(): string {
  return process.env.SHOP_FILE ?? join(dirname(fileURLToPath(import.meta.url)), ".data", "shop.json");
}

export function readShop(): Shop {
  const file = shopFile();
  const stored = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
  return { orders: structuredClone(ORDERS), refunds: {}, closedBy: {}, records: {}, ...stored };
}

/** Synchronous, so that no other run in this process comes between the read and the write. */
export function changeShop<T>(change: (shop: Shop) => T): T {
  const shop = readShop();
  const result = change(shop);
  const file = shopFile();
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, JSON.stringify(shop, null, 2));
  renameSync(`${file}.${process.pid}`, file);
  return result;
}

export function findOrder(orderId: string, shop: Shop = readShop()): Order | undefined {
  return shop.orders.find(({ id }) => id === orderId);
}
