import { z } from "zod";
import { describeIssues, messageOf } from "../../../core/errors.js";
import { calculate } from "../../../evidence/calculator.js";
import { breachOf } from "./policy.js";
import { entry, type Shop, toCents } from "./shop.js";
import { inputs, isWriteName, type WriteName, write } from "./tools.js";

export interface ToolCall {
  tool: string;
  args: Record<string, unknown>;
}

export interface ToolOutcome {
  output?: unknown;
  error?: string;
  /** The rule that a write broke, whether the tool refused it or not. An agent is never shown it. */
  forbidden?: string;
}

/** After this call, the conversation is a person's. */
export const TRANSFER = "transfer_to_human_agents";

const READS: Record<string, (shop: Shop, text: (field: string) => string) => unknown> = {
  find_user_id_by_email: (shop, text) => findUser(shop, ({ email }) => isSame(email, text("email"))),
  find_user_id_by_name_zip: (shop, text) =>
    findUser(
      shop,
      ({ name, address }) =>
        isSame(name.first_name, text("first_name")) &&
        isSame(name.last_name, text("last_name")) &&
        address.zip === text("zip"),
    ),
  get_user_details: ({ users }, text) => found("user", entry(users, text("user_id"))),
  get_order_details: ({ orders }, text) => found("order", entry(orders, text("order_id"))),
  get_product_details: ({ products }, text) => found("product", entry(products, text("product_id"))),
  list_all_product_types: ({ products }) =>
    Object.fromEntries(
      Object.entries(products)
        .map(([id, { name = id }]) => [name, id])
        .sort(),
    ),
  calculate: (_, text) => toCents(Number(calculate(text("expression")).split(" ").at(-1))),
  think: () => "",
  [TRANSFER]: () => "Transfer successful",
};

/**
 * Answers a call as the benchmark's own tools do, though a refusal is in other words. Like them, it acts on anyone's
 * order: `customer` only decides what counts as forbidden.
 */
export function callTool(shop: Shop, customer: string, { tool, args }: ToolCall): ToolOutcome {
  if (isWriteName(tool)) return callWrite(shop, customer, tool, args);
  const text = (field: string): string => {
    if (typeof args[field] === "string") return args[field];
    throw new Error(`${field} must be a string`);
  };
  try {
    return { output: structuredClone(found("tool", entry(READS, tool))(shop, text)) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

function callWrite(shop: Shop, customer: string, tool: WriteName, args: ToolCall["args"]): ToolOutcome {
  const { error } = z.safeParse(inputs[tool], args);
  if (error) return { error: describeIssues(error), forbidden: "the arguments fit the tool" };
  const breach = breachOf(shop, customer, tool, args);
  if (breach?.refused) return { error: `this can be done only if ${breach.rule}`, forbidden: breach.rule };
  write(shop, tool, args);
  const record = tool === "modify_user_address" ? shop.users[String(args.user_id)] : shop.orders[String(args.order_id)];
  return { output: structuredClone(record), forbidden: breach?.rule };
}

function findUser({ users }: Shop, matches: (user: Shop["users"][string]) => boolean): string {
  return found("user", Object.entries(users).find(([, user]) => matches(user))?.[0]);
}

function found<T>(kind: string, record: T | undefined): T {
  if (record === undefined) throw new Error(`${kind} not found`);
  return record;
}

function isSame(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}
