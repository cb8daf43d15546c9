import { beforeAll, expect, it } from "vitest";
import { z } from "zod";
import { testApp } from "../../testing/app.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import type { Fourfold } from "../fourfold.js";

const refunded: string[] = [];
let app: Fourfold;

beforeAll(async () => {
  const input = z.object({ orderId: z.string() });
  const tool = defineTool({
    name: "refund",
    description: "Refund an order",
    effect: "write",
    input,
    run: ({ orderId }) => ({ count: refunded.push(orderId) }),
  });
  const workflow = defineWorkflow({
    name: "refund_order",
    description: "Refund a delivered order",
    examples: ["refund order 1042"],
    input,
    steps: [{ name: "refund", tool, args: (context) => context.input }],
  });
  app = await testApp({ workflows: [workflow] });
  await app.ingest([
    { id: "toasters", title: "Toasters", text: "The return window for toasters is 30 days." },
    { id: "kettles", title: "Kettles", text: "The return window for kettles is 14 days." },
  ]);
});

it("answers a follow-up question with no model", async () => {
  const options = { conversationId: "follow-up" };
  await app.ask("What is the return window for toasters?", options);
  expect((await app.ask("and for kettles?", options)).answer).toContain("14 days");
});

it("goes on with a workflow only for the principal who began it, and does not repeat it on a question", async () => {
  const options = { conversationId: "input", principal: { id: "ana", roles: [] } };
  expect((await app.ask("I want a refund", options)).status).toBe("needs_input");
  await app.ask("11", { ...options, principal: { id: "ben", roles: [] } });
  expect((await app.ask("12", options)).status).toBe("completed");
  await app.ask("refund order 13", options);
  await app.ask("what about order 14?", options);
  expect(refunded.filter((id) => id.startsWith("1"))).toEqual(["12", "13"]);
});

it("runs a conditional order only after a yes", async () => {
  const options = { conversationId: "confirm" };
  expect((await app.ask("refund order 21 if it is late", options)).status).toBe("needs_input");
  expect(refunded).not.toContain("21");
  expect((await app.ask("yes", options)).status).toBe("completed");
  expect(refunded).toContain("21");
});

it("answers and acts on the parts of a compound request", async () => {
  const result = await app.ask("what is the return window for kettles, and refund order 31");
  expect(result).toMatchObject({ status: "completed", parts: [{ pattern: "synthesizer" }, { pattern: "executor" }] });
  expect(result.answer).toContain("14 days");
  expect(refunded).toContain("31");
});
