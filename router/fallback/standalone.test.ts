import { expect, it } from "vitest";
import type { Memory } from "../../core/task.js";
import { standalone } from "./standalone.js";

function after(request: string, answer = "Done."): Memory {
  return { summary: "", turns: [{ request, answer }], preferences: [] };
}

it.each([
  ["What is the return window?", "and for kettles?", "What is the return window for kettles?"],
  ["What is the return window for toasters?", "And for kettles?", "What is the return window for kettles?"],
  ["What is the return window for toasters?", "what about sale items?", "What is the return window for sale items?"],
  ["What is the return window for toasters?", "and the warranty?", "What is the warranty for toasters?"],
  ["How do I return a kettle?", "how about a toaster?", "How do I return a toaster?"],
  ["How much is shipping to Spain?", "and Norway?", "How much is shipping to Norway?"],
  ["Where is order 1042?", "what about order 7?", "Where is order 7?"],
  ["Where is order 1042?", "and 7?", "Where is order 7?"],
  ["Show me order 1042", "what about order 7?", "Show me order 7"],
  ["Can I return it after 20 days?", "and after 6 weeks?", "Can I return it after 6 weeks?"],
  ["Can I return a kettle?", "what if it is broken?", "Can I return a kettle if it is broken?"],
  ["Where is order 1042?", "When will it arrive?", "When will order 1042 arrive?"],
  ["What is the warranty on the kettle?", "How much does it cost?", "How much does the kettle cost?"],
  ["Who is Ada Lovelace?", "When was she born?", "When was Ada Lovelace born?"],
  ["Explain the leave policy", "tell me more", "Tell me more about the leave policy."],
  ["Where is order 1042?", "Please refund it", "Please refund order 1042"],
  ["Where is order 1042?", "cancel that order.", "cancel order 1042."],
  ["Refund order 1042", "do the same for order 7", "Refund order 7"],
  ["Refund order 1042", "did it work?", "did order 1042 work?"],
])("completes with no model: %s / %s", (previous, request, expected) => {
  expect(standalone(request, after(previous))).toBe(expected);
});

it.each([
  "What is the warranty period?",
  "Is it possible to pay by invoice?",
  "How long does it take to ship a kettle?",
  "My kettle leaks. Can I return it?",
  "And who founded the company?",
  "and cancel order 7",
  "Refund order 7",
  "What changed this year?",
  "Who wrote It Ends with Us?",
  "thanks",
  "That is great, thanks",
])("leaves alone what needs no help: %s", (request) => {
  expect(standalone(request, after("Where is order 1042?"))).toBe(request);
});

it.each(["what about order 7?", "and order 7?", "and order 7", "same for order 7?", "don't refund it"])(
  "never makes a command of: %s",
  (request) => {
    for (const previous of ["Refund order 1042", "Could you refund order 1042?", "frobnicate order 1042"]) {
      expect(standalone(request, after(previous))).not.toMatch(/^(?:refund|could|frob)/i);
    }
  },
);

it("does not guess which of two things an order is about", () => {
  const memory = after("Where are order 7 and order 8?");
  expect(standalone("refund it", memory)).toBe("refund it");
  expect(standalone("refund it", after("What is the return window?"))).toBe("refund it");
  expect(standalone("refund it", after("Where are orders 7 and 8?"))).toBe("refund it");
});

it("leaves an answer to a waiting workflow as it was typed", () => {
  const pending = { workflow: "refund_order", input: {}, missing: ["reason"] };
  expect(standalone("it broke", { ...after("refund order 7"), pending })).toBe("it broke");
});
