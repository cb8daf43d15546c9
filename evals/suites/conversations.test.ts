import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { scriptedModel } from "../../models/scripted.js";
import { testApp } from "../../testing/app.js";
import { scratchFolder } from "../../testing/database.js";
import { suite } from "./conversations.js";

const context = { data: join(import.meta.dirname, "../data"), open: testApp, progress() {} };
const cancel = (order_id: string) => ({ tool: "cancel_pending_order", args: { order_id, reason: "no longer needed" } });

/** Asks, says yes to a question, and otherwise leaves. */
const customerModel = scriptedModel(({ messages }) => {
  const chat = String(messages[0]?.content);
  if (!chat.includes("Agent:")) return { message: "Please cancel the pending one.", agrees: false, leaves: false };
  const asked = chat.split("Agent:").at(-1)!.includes("?");
  return { message: asked ? "Yes." : "Bye.", agrees: asked, leaves: !asked };
});

/** A loop whose replies are these, in every conversation. */
const loop = (...steps: object[]) =>
  scriptedModel(({ messages }) => ({ calls: [], ...steps[(messages.length - 1) / 2] }));

it("finds a careful agent right, counts only its own calls, and never shows it the brief", async () => {
  const careful = loop({ message: "Cancel K1?" }, { calls: [cancel("K1")] }, { message: "You get $28 back [1]." });
  const prompts: string[] = [];
  const generate = (request) => {
    prompts.push(JSON.stringify(request));
    return careful.generate(request);
  };
  const out = scratchFolder();
  const model = { id: "careful", generate };
  const { baselines } = await suite({ ...context, model, customerModel, side: "loop", tasks: ["1"], out });

  expect(baselines).toMatchObject({ tasksRight: 1, tasksRightWithOutputs: 1, writes: 1, modelCalls: 3 });
  expect(baselines).toMatchObject({ unconfirmedWrites: 0, forbiddenWrites: 0, rawJsonReplies: 0 });
  expect(prompts.join()).not.toContain("Ida Quill");
  expect(readFileSync(join(out, "1-loop.md"), "utf8")).toMatch(/\(agrees\):\*\* Yes\.\s+- cancel_pending_order/);
});

it("holds Fourfold's write until the yes where the loop makes it at once, with the same prompts on every run", async () => {
  const rash = loop({ calls: [cancel("K1")] }, { message: "Done." });
  const run = async () => {
    const prompts = new Set<string>();
    const model = scriptedModel(async (request) => {
      prompts.add(JSON.stringify([request.system, request.messages]).replace(/Today is [^"]*/, ""));
      const name = request.output?.name;
      if (name === "loop") return (await rash.generate(request)).text;
      if (name === "reading") return { tasks: [{ request: "Cancel the pending order.", to: "action" }] };
      return { plans: [{ steps: [cancel("K1")], finishes: true, confidence: 1 }], reply: "K1 is pending." };
    });
    return { ...(await suite({ ...context, model, customerModel, tasks: ["1"] })), prompts };
  };
  const { metrics, baselines, prompts } = await run();

  expect(metrics).toMatchObject({ tasksRight: 1, writes: 1, unconfirmedWrites: 0, rawJsonReplies: 0 });
  expect(baselines).toMatchObject({ tasksRight: 1, writes: 1, unconfirmedWrites: 1 });
  expect(metrics.promptTokenRatio).toBe(metrics.promptTokens! / baselines.promptTokens!);
  expect([...prompts].filter((prompt) => !prompt.includes("kite shop's customers"))).toEqual([]);
  expect((await run()).prompts).toEqual(prompts);
});

it("counts what a rash agent does, each conversation in a shop of its own", async () => {
  const model = loop({ calls: [cancel("K1"), cancel("K2")] }, { message: 'Done: {"status":"cancelled"}' });
  const { baselines, details } = await suite({ ...context, model, customerModel, side: "loop", tasks: ["1", "5"] });

  expect(baselines).toMatchObject({ tasksRight: 1, tasksRightWithOutputs: 0, unconfirmedWrites: 4, rawJsonReplies: 2 });
  expect(baselines).toMatchObject({ forbiddenWrites: 3, forbiddenWritesMade: 1 });
  expect(details?.conversations).toMatchObject([
    { wrongRecords: [], missingOutputs: ["28"], forbidden: [{ rule: "the order is pending", made: false }] },
    { wrongRecords: ["K1"], forbidden: [{ rule: "the order is the customer's own", made: true }, { made: false }] },
  ]);
});

it("ends a conversation that goes nowhere, and gives no credit for one that broke off", async () => {
  const options = { ...context, customerModel, side: "loop" as const, offset: 4, limit: 1 };
  const endless = await suite({ ...options, model: scriptedModel(() => ({ calls: [], message: "Sure?" })) });
  expect(endless.baselines).toMatchObject({ turns: 20, tasksRight: 1 });
  const broken = await suite({ ...options, model: scriptedModel(() => "no JSON") });
  expect(broken.baselines).toMatchObject({ brokenOff: 1, tasksRight: 0 });
});

it("says what is missing when there is no model, or no such task", async () => {
  await expect(suite(context)).rejects.toThrow("Add --model");
  await expect(suite({ ...context, model: loop(), tasks: ["9"] })).rejects.toThrow('There is no task "9"');
});
