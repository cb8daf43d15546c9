import { expect, it } from "vitest";
import { z } from "zod";
import { inputFields } from "../../../workflows/input-fields.js";
import { type FoundInput, plainValues } from "./plain-input.js";

const order = z.object({ orderId: z.string() });
const refund = order.extend({ amount: z.number(), reason: z.string().optional() });
const examples = ["refund order 1042", "move 10 to savings"];
const read = (schema: z.ZodType, text: string): FoundInput => plainValues(inputFields(schema), text, examples);

it.each<[string, z.ZodType, object]>([
  ["refund order 1042", order, { orderId: "1042" }],
  ["Please refund order #1042.", order, { orderId: "1042" }],
  ["refund order no. 7 immediately", order, { orderId: "7" }],
  ["refund 1042", order, { orderId: "1042" }],
  ["it's A-17", order, { orderId: "A-17" }],
  ["orderId=ord_x9", order, { orderId: "ord_x9" }],
  ["refund order 1042, which came 3 days ago for $58", order, { orderId: "1042" }],
  ["refund order 1042 (yes, order 1042)", order, { orderId: "1042" }],
  ["refund order 7, not 8", order, { orderId: "7" }],
  ["请退款订单1042", order, { orderId: "1042" }],
  ["cancel W55", z.object({ order_id: z.string().regex(/^#W\d+$/) }), { order_id: "#W55" }],
  ["refund order 7", z.object({ orderId: z.int() }), { orderId: 7 }],
  ["refund $1,250.50 on order 7 because it broke", refund, { orderId: "7", amount: 1250.5, reason: "it broke" }],
  ["refund order 7 and 20 dollars", refund, { orderId: "7", amount: 20 }],
  ["refund 20 for order 7", refund, { orderId: "7", amount: 20 }],
  ["order: 7, reason: wrong size, amount: -5", refund, { orderId: "7", amount: -5, reason: "wrong size" }],
  ["refund orders 7, 8 and 9", z.object({ orderIds: z.array(z.string()) }), { orderIds: ["7", "8", "9"] }],
  [
    "book 3 seats on 2027-01-05 for ann@mail.example",
    z.object({ seats: z.int(), day: z.iso.date(), email: z.email() }),
    { seats: 3, day: "2027-01-05", email: "ann@mail.example" },
  ],
  [
    "send $5 from savings to checking",
    z.object({ amount: z.number(), from: z.enum(["savings", "checking"]), to: z.enum(["savings", "checking"]) }),
    { amount: 5, from: "savings", to: "checking" },
  ],
  [
    "move 5 from account 11 to account 22",
    z.object({ amount: z.number(), fromAccount: z.string(), toAccount: z.string() }),
    { amount: 5, fromAccount: "11", toAccount: "22" },
  ],
  [
    "cancel it, no longer needed",
    z.object({ why: z.enum(["no_longer_needed", "mistake"]) }),
    { why: "no_longer_needed" },
  ],
  ['open a ticket "Printer on fire"', z.object({ title: z.string() }), { title: "Printer on fire" }],
  ["lock user Ann Lee now", z.object({ user: z.string() }), { user: "Ann Lee" }],
])("reads %s", (text, schema, input) => {
  expect(read(schema, text)).toEqual({ input, ambiguous: [] });
});

it.each([
  "refund order 7 or 8",
  "refund order 7 or order 8",
  "refund orders 7 and 8",
  "refund orders 7 to 9",
  "refund order 7, sorry, I mean 8",
  "refund order 7 (or was it 8?)",
  "refund everything except order 7",
])("does not choose in %s", (text) => {
  expect(read(order, text)).toEqual({ input: {}, ambiguous: ["orderId"] });
});

it.each([
  "refund my order",
  "refund my order from 2024",
  "refund the order 3 days ago",
  "refund 2 teapots",
  "refund my 2nd order",
  "refund $50",
  "refund customer 555",
  "refund my mp3 player",
  "refund orders 7-9",
])("finds no order in %s", (text) => {
  expect(read(order, text).input).toEqual({});
});

it.each(["refund $5k", "refund $12,50", "refund $2 million", "refund 20%", "refund amount 50 cents"])(
  "reads no amount that it would get wrong in %s",
  (text) => expect(read(z.object({ amount: z.number() }), text).input).toEqual({}),
);

it("does not take dollars for cents", () => {
  expect(read(z.object({ amountCents: z.int() }), "refund $50").input).toEqual({});
});

it("gets through the longest request, whatever it repeats", () => {
  for (const piece of ["order 1, ", "1,", "a", '"', "reason: ", "because "]) {
    expect(read(refund, piece.repeat(32_000 / piece.length)).input.orderId ?? "1").toBe("1");
  }
});
