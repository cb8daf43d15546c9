import { randomUUID } from "node:crypto";
import { beforeAll, expect, it } from "vitest";
import type { Principal } from "../../core/principal.js";
import type { ModelRequest, RunModel } from "../../models/model.js";
import { createRunModel } from "../../models/run-model.js";
import { scriptedModel } from "../../models/scripted.js";
import { testDatabase } from "../../testing/database.js";
import { loggingRun } from "../../testing/provider-run.js";
import { type Conversations, createConversations } from "./conversations.js";

let conversations: Conversations;
beforeAll(async () => {
  conversations = createConversations(await testDatabase());
});

function someone(): Principal {
  return { id: randomUUID(), roles: [] };
}

function modelThat(reply: (request: ModelRequest) => unknown): RunModel {
  return createRunModel(scriptedModel(reply), loggingRun(), {});
}

async function say(principal: Principal, request: string, model?: RunModel, conversationId = "c"): Promise<string> {
  const runId = randomUUID();
  await conversations.remember(principal, conversationId, { runId, request, answer: "Noted." }, model);
  return runId;
}

async function chat(principal: Principal, from: number, to: number, model?: () => RunModel): Promise<void> {
  for (let turn = from; turn <= to; turn++) await say(principal, `Question ${turn}?`, model?.());
}

async function everything(principal: Principal): Promise<string> {
  return JSON.stringify(await conversations.recall(principal, "c"));
}

it("keeps a conversation from everyone else, an admin included", async () => {
  const ana = someone();
  await say(ana, "I prefer metric units.");
  const empty = { summary: "", turns: [], preferences: [] };
  expect(await conversations.recall({ ...someone(), roles: ["admin"] }, "c")).toEqual(empty);
  expect((await conversations.recall(ana, "c")).turns).toEqual([
    { request: "I prefer metric units.", answer: "Noted." },
  ]);
});

it("keeps one turn for a run, with its latest answer, and only the last turn's waiting workflow", async () => {
  const ana = someone();
  const pending = { workflow: "refund_order", input: { note: "x" }, missing: ["orderId"], unconfirmed: true };
  const turn = { runId: randomUUID(), request: "refund it", answer: "Which order?", pending };
  await Promise.all([1, 2, 3].map(() => conversations.remember(ana, "c", turn)));
  expect(await conversations.recall(ana, "c")).toMatchObject({ turns: [{ answer: "Which order?" }], pending });
  await say(ana, "What is the return window?");
  await conversations.remember(ana, "c", { ...turn, answer: "Later." });
  const memory = await conversations.recall(ana, "c");
  expect(memory.turns.map(({ answer }) => answer)).toEqual(["Later.", "Noted."]);
  expect(memory.pending).toBeUndefined();
});

it("carries stated preferences across conversations, the newer replacing the older", async () => {
  const ana = someone();
  await say(ana, "Always answer in German. What is the return window?", undefined, "one");
  await say(ana, "I prefer metric units, so how far is Leeds?", undefined, "two");
  await say(ana, "From now on, reply in French.", undefined, "two");
  await say(ana, 'Do customers prefer email? He said "I prefer post". Always refund order 7. Call me back later.');
  expect((await conversations.recall(ana, "new")).preferences).toEqual([
    "I prefer metric units",
    "From now on, reply in French.",
  ]);
  await say(ana, "Forget my preferences.");
  expect((await conversations.recall(ana, "new")).preferences).toEqual([]);
});

it("folds old turns into the earlier summary, with one model call for many turns", async () => {
  const ana = someone();
  const prompts: string[] = [];
  await chat(ana, 1, 18, () => modelThat(({ messages }) => `Summary ${prompts.push(String(messages[0]!.content))}.`));
  expect(prompts).toHaveLength(2);
  expect(prompts[1]).toMatch(/Summary 1\..*Question 8\?.*Question 14\?/s);
  expect(prompts[1]).not.toContain("Question 7?");
  const { summary, turns } = await conversations.recall(ana, "c");
  expect(summary).toBe("Summary 2.");
  expect(turns.map(({ request }) => request)).toEqual([15, 16, 17, 18].map((turn) => `Question ${turn}?`));
});

it("loses no turn when the model fails, or when many runs end together", async () => {
  const ana = someone();
  const failing = (): RunModel => modelThat(() => Promise.reject(new Error("down")));
  await Promise.all(Array.from({ length: 30 }, (_, turn) => say(ana, `Question ${turn}?`, failing())));
  const memory = await everything(ana);
  for (let turn = 0; turn < 30; turn++) expect(memory.split(`Question ${turn}?`)).toHaveLength(2);
});

it("stays small with no model, and keeps what users said of themselves longest", async () => {
  const ana = someone();
  await say(ana, "My customer number is 5521.");
  for (let turn = 0; turn < 40; turn++) await say(ana, `Question ${turn} ${"padding ".repeat(40)}?`);
  const { summary, turns } = await conversations.recall(ana, "c");
  expect(summary.length).toBeLessThanOrEqual(4000);
  expect(summary).toContain("5521");
  expect(turns.length).toBeLessThanOrEqual(10);
});

it("erases a run with its preference and the summary made from it, and keeps the rest", async () => {
  const ana = someone();
  const runId = await say(ana, "My name is Rumpelstiltskin.");
  await chat(ana, 1, 14, () => modelThat(() => "The user is Rumpelstiltskin."));
  await conversations.forget({ runIds: [runId] });
  expect(await everything(ana)).not.toContain("Rumpel");
  expect(await everything(ana)).toContain("Question 1?");
});

it("does not store a summary of a turn that was erased while the model wrote it", async () => {
  const ana = someone();
  const runId = await say(ana, "A secret.");
  const erasing = async (): Promise<string> => {
    await conversations.forget({ runIds: [runId] });
    return "A secret was told.";
  };
  await chat(ana, 1, 10, () => modelThat(erasing));
  expect(await everything(ana)).not.toContain("secret");
});

it("erases all of one principal, and nothing of another", async () => {
  const [ana, ben] = [someone(), someone()];
  await Promise.all([chat(ana, 1, 12), say(ben, "Hello.")]);
  await conversations.forget({ principalId: ana.id });
  await conversations.forget({ runIds: [] });
  expect(await conversations.recall(ana, "c")).toEqual({ summary: "", turns: [], preferences: [] });
  expect(await everything(ben)).toContain("Hello.");
});

it("stores a NUL and half a surrogate pair", async () => {
  const ana = someone();
  await say(ana, "I prefer \0 and \ud83d.", undefined, "\0");
  expect((await conversations.recall(ana, "\0")).preferences).toEqual(["I prefer \uFFFD and \uFFFD."]);
});
