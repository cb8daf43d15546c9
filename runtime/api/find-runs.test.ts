import { expect, test } from "vitest";
import { listConversations } from "../../store/runs.js";
import { testApp } from "../../testing/app.js";
import { alice, bob, createDesk } from "../../testing/desk.js";
import { servicesOf } from "../fourfold.js";
import type { RunsOptions } from "./runs.js";

const app = await testApp({ workflows: createDesk().workflows });
const first = await app.ask("Refund order 1042", { principal: alice, conversationId: "c" });
const second = await app.ask("refund order 9043", { principal: bob, conversationId: "c" });
const third = await app.ask("refund order 1044", { principal: alice, conversationId: "d" });
const found = async (options: RunsOptions) => (await app.runs(options)).items.map(({ runId }) => runId);

test("finds runs by all of some words, taken as they are, in the request and never in the answer", async () => {
  expect(await found({ text: " 1042 REFUND" })).toEqual([first.runId]);
  expect(await found({ text: second.runId })).toEqual([second.runId]);
  expect(await found({ text: "refund_order", limit: 2 })).toEqual([third.runId, second.runId]);
  expect(first.answer).toContain("done");
  for (const text of ["%", "done", "principal", "\0"]) expect(await found({ text })).toEqual([]);
});

test("finds runs by person and conversation, and another's only for an admin", async () => {
  expect(await found({ principalId: "alice" })).toEqual([third.runId, first.runId]);
  expect(await found({ principalId: "alice", principal: bob })).toEqual([]);
  expect(await found({ conversationId: "c", principal: bob })).toEqual([second.runId]);
});

test("takes in both ends of a period, and a day whole", async () => {
  const { createdAt } = await app.run(second.runId);
  expect(await found({ since: createdAt, until: createdAt })).toEqual([second.runId]);
  expect(await found({ since: createdAt.slice(0, 10), until: createdAt.slice(0, 10) })).toContain(second.runId);
  expect(await found({ until: "2001-01-01" })).toEqual([]);
  await expect(found({ since: "yesterday" })).rejects.toThrow("must be a day such as");
});

test("gives the time and tokens of a run that has ended or waits", async () => {
  expect((await app.runs()).items.map(({ usage }) => usage)).toEqual([third.usage, second.usage, first.usage]);
});

test("lists a principal's conversations a page at a time, and none that was erased", async () => {
  const list = (cursor?: string) => listConversations(servicesOf(app).db, "alice", { limit: 1, cursor });
  const { items, next } = await list();
  expect(items).toMatchObject([{ conversationId: "d" }]);
  expect(await list(next)).toMatchObject({ items: [{ conversationId: "c", request: "Refund order 1042", turns: 1 }] });
  await app.erase({ runId: third.runId });
  expect((await list()).items).toMatchObject([{ conversationId: "c" }]);
});
