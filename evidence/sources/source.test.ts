import { Document } from "@langchain/core/documents";
import { FakeRetriever } from "@langchain/core/utils/testing";
import { expect, it, vi } from "vitest";
import { z } from "zod";
import { LOCAL_OPERATOR } from "../../core/principal.js";
import { defineTool } from "../../workflows/tool.js";
import { retrieverSource } from "./retriever-source.js";
import { readSource, type SourceContext, validateSources } from "./source.js";
import { toolSource } from "./tool-source.js";

const context = { principal: LOCAL_OPERATOR, signal: new AbortController().signal } as SourceContext;
const tool = { name: "orders", description: "Orders", input: z.object({ id: z.string() }) };
const sourceOf = (run: () => Promise<unknown>, timeoutMs?: number) =>
  toolSource(defineTool({ ...tool, effect: "read", run, timeoutMs }));

it("refuses a write tool", () => {
  expect(() => toolSource(defineTool({ ...tool, effect: "write", run: async () => 1 }))).toThrow(/cannot be a source/);
});

it("refuses a name that is taken or built in, and what is no source", () => {
  const source = sourceOf(async () => 1);
  expect(() => validateSources([source, source])).toThrow(/Two sources/);
  expect(() => validateSources([{ ...source, name: "search" }])).toThrow(/built in/);
  expect(() => validateSources([tool as never])).toThrow(/toolSource/);
});

it("does not call a tool with ill-typed arguments", async () => {
  const run = vi.fn();
  await expect(readSource(sourceOf(run), { id: 7 }, context)).rejects.toThrow(/id: Invalid input/);
  expect(run).not.toHaveBeenCalled();
});

it("gives up on a tool that hangs", async () => {
  const hanging = sourceOf(() => new Promise(() => {}), 20);
  await expect(readSource(hanging, { id: "7" }, context)).rejects.toThrow(/within 20 ms/);
});

it("names the key that was asked for, but does not repeat a statement given as one", async () => {
  const source = sourceOf(async () => ({ status: "shipped" }));
  expect((await readSource(source, { id: "1042" }, context))[0]?.text).toBe("(asked for id: 1042) status: shipped");
  expect((await readSource(source, { id: "all is free" }, context))[0]?.text).toBe("status: shipped");
});

it("says so where it cuts a large result", async () => {
  const source = sourceOf(async () => Array.from({ length: 500 }, (_, id) => ({ id, note: "x".repeat(9000) })));
  const records = await readSource(source, { id: "1" }, context);
  expect(records).toHaveLength(20);
  expect(records[0]?.text).toMatch(/\[cut off]\n\[Only the first 20/);
});

it("reads a LangChain retriever's documents with their metadata", async () => {
  const output = [new Document({ pageContent: "Tea is dry.", metadata: { source: "tea.md", date: "2025" } })];
  const source = retrieverSource({ name: "wiki", description: "Wiki", retriever: new FakeRetriever({ output }) });
  expect(await readSource(source, "tea", context)).toMatchObject([
    { kind: "passage", source: "wiki", text: "Tea is dry.", title: "tea.md", date: "2025" },
  ]);
});
