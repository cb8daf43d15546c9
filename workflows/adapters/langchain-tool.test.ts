import { ToolMessage } from "@langchain/core/messages";
import { DynamicTool, tool } from "@langchain/core/tools";
import { expect, it } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import type { Tool } from "../tool.js";
import { langchainTool } from "./langchain-tool.js";

const context = { runId: "r", principal: { id: "p", roles: [] }, idempotencyKey: "k", signal: AbortSignal.any([]) };
const run = async (adapted: Tool, args: unknown) => adapted.run(adapted.input.parse(args), context);
const echo = (input: unknown) => input;

it.each([
  ["Zod 4", tool(echo, { name: "echo", schema: z.object({ n: z.number() }) })],
  ["Zod 3", tool(echo, { name: "echo", schema: z3.object({ n: z3.number() }) })],
  ["JSON Schema", tool(echo, { name: "echo", schema: { type: "object", properties: { n: { type: "number" } } } })],
])("checks arguments by a schema in %s, and counts the tool as a write", async (_, given) => {
  const adapted = langchainTool(given);
  expect(adapted.effect).toBe("write");
  expect(adapted.input.safeParse({ n: "one" }).success).toBe(false);
  expect(await run(adapted, { n: 1 })).toEqual({ n: 1 });
});

it("applies a transform once, and passes on the idempotency key", async () => {
  const schema = z.object({ dollars: z.number().transform((dollars) => dollars * 100) });
  const pay = tool((input, config) => [input, config.configurable?.idempotencyKey], { name: "pay", schema });
  expect(await run(langchainTool(pay), { dollars: 2 })).toEqual([{ dollars: 200 }, "k"]);
});

it("adapts a tool that takes a string, with overrides", async () => {
  const shout = new DynamicTool({ name: "shout it", description: "Shout", func: async (text) => text.toUpperCase() });
  const adapted = langchainTool(shout, { effect: "read", roles: ["crier"] });
  expect(adapted).toMatchObject({ name: "shout_it", effect: "read", roles: ["crier"] });
  expect(await run(adapted, { input: "hi" })).toBe("HI");
});

it("takes an error message as a failure", async () => {
  const message = new ToolMessage({ content: "No such city", status: "error", tool_call_id: "1" });
  const weather = tool(() => message, { name: "weather", schema: z.object({}) });
  await expect(run(langchainTool(weather), {})).rejects.toThrow("No such city");
});

it("refuses what is no tool, and a misspelt override", () => {
  expect(() => langchainTool({} as never)).toThrow("needs a LangChain tool");
  const given = tool(echo, { name: "echo", schema: z.object({}) });
  expect(() => langchainTool(given, { role: ["x"] } as never)).toThrow('"role"');
});
