import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { scriptedModel } from "../../models/scripted.js";
import { collect, testApp } from "../../testing/app.js";
import { runCli } from "../../testing/cli.js";
import { keyFor, testServer } from "../../testing/server.js";
import { ordering, teaShop } from "../../testing/tea-shop.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { type Fourfold, servicesOf } from "../fourfold.js";
import { feedbackCases } from "./feedback-cases.js";
import { learnReadings } from "./learn-readings.js";
import { wordsOf } from "./rated-runs.js";
import { readingCases } from "./reading-cases.js";
import { placeOf } from "./trial.js";
import { revert } from "./versions.js";

const shop = teaShop();
const payOut = defineWorkflow({
  ...{ name: "pay_out", description: "Pay out a balance", examples: ["pay out balance 7"], roles: ["staff"] },
  input: z.object({}),
  steps: [{ name: "do", tool: shop.write("pay_out", z.object({})), args: () => ({}) }],
});
const workflows = [...shop.workflows, payOut];
const customer = (id: string) => ({ id, roles: [] });
const ann = customer("ann");

const GOODS = `kettle teapot strainer mug caddy infuser tray whisk bowl flask saucer spoon timer scale cosy coaster jug
  sieve tin sampler apron candle blanket basket lantern notebook poster napkin ladle funnel`.split(/\s+/);
/** Requests of one kind, by the side that they fall on. */
function sides(wording: (thing: string) => string) {
  const all = GOODS.map(wording);
  const heldOut = all.filter((text) => placeOf(wordsOf(text)).isHeldOut);
  return { heldOut, fitting: all.filter((text) => !heldOut.includes(text)) };
}
const regrets = sides((thing) => `I regret buying the ${thing}, number 555`);
const faults = sides((thing) => `What is the goodwill gesture for a chipped ${thing}?`);
const REGRET = "I regret buying the samovar, number 1042";
const FAULT = "What is the goodwill gesture for a chipped samovar?";

async function rate(app: Fourfold, requests: string[], feedback: object, whose = (at: number) => `customer${at}`) {
  const runIds: string[] = [];
  for (const [at, request] of requests.entries()) {
    const principal = customer(whose(at));
    const { runId } = await app.ask(request, { principal });
    await app.feedback(runId, { ...feedback, ...("principal" in feedback && { principal }) });
    runIds.push(runId);
  }
  return runIds;
}
const enough = ({ fitting, heldOut }) => [...fitting.slice(0, 4), ...heldOut.slice(0, 10)];
const learn = (app: Fourfold) => learnReadings(servicesOf(app));

// A process looks for changes every few seconds, by this clock.
let skipped = 0;
const now = performance.now.bind(performance);
const later = () => (skipped += 4000);
beforeEach(() => {
  shop.reset();
  vi.spyOn(performance, "now").mockImplementation(() => now() + skipped);
});
afterEach(() => vi.restoreAllMocks());

describe("with no model", async () => {
  const app = await testApp({ workflows });
  const { db, settings } = servicesOf(app);
  const other = await testApp({ workflows, database: settings.database });
  const cli = (...args: string[]) => runCli(args, { env: { FOURFOLD_DATABASE: settings.database } });
  const goesTo = async (request: string) => later() && (await other.route(request, { principal: ann })).workflow;
  const startOver = () =>
    db.query("with gone as (delete from fourfold.feedback) delete from fourfold.reading_examples");

  test("takes the right workflow over HTTP, and only one that its giver may run", async () => {
    const { runId } = await app.ask(REGRET, { principal: ann });
    const give = (feedback: object) => app.feedback(runId, { ...feedback, principal: ann });
    await expect(give({ workflow: "pay_out" })).rejects.toMatchObject({ code: "not_found" });
    await expect(give({ workflow: "none" })).rejects.toThrow(/one of: cancel_order,(?!.*pay_out)/);
    await expect(give({ workflow: "cancel_order", pattern: "planner" })).rejects.toMatchObject({
      code: "invalid_input",
    });
    const { send } = await testServer(app);
    const sent = { key: await keyFor(app, ann), json: { workflow: "cancel_order" } };
    expect((await send(`/v1/runs/${runId}/feedback`, sent)).status).toBe(204);
    expect(await collect(feedbackCases(db))).toMatchObject([{ pattern: "executor", workflow: "cancel_order" }]);
    await expect(learn(app)).rejects.toThrow(/Too few rated runs/);
    await startOver();
  });

  test("makes no example of a reply to a question", async () => {
    const options = { principal: ann, conversationId: "replies" };
    const turns = [await app.ask("Please cancel my order", options), await app.ask("1042", options)];
    for (const { runId } of turns) await app.feedback(runId, { verdict: "right" });
    const { fitting, heldOut } = await readingCases(db, workflows);
    expect([...fitting, ...heldOut]).toMatchObject([{ request: "Please cancel my order" }]);
    await startOver();
  });

  test("learns nothing from one customer, however much they say", async () => {
    await rate(app, enough(regrets), { workflow: "cancel_order", principal: true }, () => "mallory");
    await expect(learn(app)).rejects.toThrow(/0 corrections to learn from and 3 runs to hold out/);
    await startOver();
  });

  test("learns what customers agree on, and not what one of them slips in beside it", async () => {
    await rate(app, enough(regrets), { workflow: "cancel_order", principal: true });
    const slipped = await rate(
      app,
      faults.fitting.slice(0, 3),
      { workflow: "send_voucher", principal: true },
      () => "mallory",
    );
    expect(await learn(app)).toMatchObject({ version: expect.any(Number), unsupported: slipped.toReversed() });
    expect([await goesTo(REGRET), await goesTo(FAULT)]).toEqual(["cancel_order", undefined]);
    await startOver();
  });

  test("adopts nothing that helps only the runs that it was fitted on", async () => {
    await rate(app, [...regrets.fitting.slice(0, 4), ...faults.heldOut.slice(0, 10)], { workflow: "cancel_order" });
    expect(await learn(app)).toMatchObject({ version: undefined, trial: { wins: 0, losses: 0 } });
    expect(await goesTo(REGRET)).toBeUndefined();
    await startOver();
  });

  test("adopts nothing that breaks a run that was called right, until an admin corrects that run", async () => {
    await rate(app, enough(regrets), { workflow: "cancel_order" });
    const broken = await rate(app, regrets.heldOut.slice(10, 11), { verdict: "right", principal: true });
    expect(await learn(app)).toMatchObject({ version: undefined, trial: { wins: 10, losses: 1 }, broken });
    await app.feedback(broken[0]!, { workflow: "cancel_order" });
    expect(await learn(app)).toMatchObject({ version: expect.any(Number), broken: [] });
  });

  test("asks before a write that a correction led to, and still runs a plain order at once", async () => {
    later();
    const options = { principal: ann, conversationId: "regret" };
    const asked = await app.ask(REGRET, options);
    expect([asked.confirmation?.calls, shop.writes]).toEqual([[{ tool: "cancel", args: { orderId: "1042" } }], []]);
    await app.ask("yes", options);
    await app.ask("cancel order 1043", { principal: ann });
    expect(shop.writes).toEqual(["cancel 1042", "cancel 1043"]);
  });

  test("does not take a question for the order that it resembles", async () => {
    expect(await goesTo("What if I regret buying the samovar?")).toBeUndefined();
  });

  test("is listed and reverted on the command line, and replays runs from before and after", async () => {
    const taught = await app.ask(REGRET, { principal: ann });
    expect((await cli("learn", "history", "--readings")).stdout).toMatch(/in use +share read right 0.000 to 1.000/);
    expect((await cli("learn", "revert", "--readings")).stdout).toMatch(/is reverted/);
    expect(await goesTo(REGRET)).toBeUndefined();
    const untaught = await app.ask(REGRET, { principal: ann });
    expect([taught.pattern, (await app.replay(taught.runId)).same]).toEqual(["executor", true]);

    await learn(app);
    expect(await goesTo(REGRET)).toBe("cancel_order");
    expect([untaught.pattern, (await app.replay(untaught.runId)).same]).toEqual(["synthesizer", true]);
  });

  test("forgets a correction whose run is erased, or whose feedback is changed", async () => {
    const taught = await app.ask(REGRET, { principal: ann });
    const [first, ...rest] = (await readingCases(db, workflows)).fitting;
    for (const { runId } of rest) await app.feedback(runId, { workflow: "send_voucher" });
    expect(await goesTo(REGRET)).toBe("cancel_order");
    await app.erase({ runId: first!.runId });
    expect([await goesTo(REGRET), (await app.replay(taught.runId)).same]).toEqual([undefined, true]);
    expect(JSON.stringify(await db.query("select * from fourfold.reading_examples"))).not.toContain("regret");
    await startOver();
  });

  test("leads nobody to a workflow beyond their roles, nor tells them of it", async () => {
    await rate(app, enough(regrets), { workflow: "pay_out" });
    await db.query(
      `insert into fourfold.reading_examples (examples, trial)
       select jsonb_agg(jsonb_build_object('runId', run_id, 'pattern', pattern, 'workflow', workflow)), '{}' from fourfold.feedback`,
    );
    later();
    expect((await app.route(REGRET, { principal: { id: "sam", roles: ["staff"] } })).workflow).toBe("pay_out");
    expect(JSON.stringify(await collect(app.stream(REGRET, { principal: ann })))).not.toContain("pay_out");
  });
});

describe("with a model", async () => {
  const prompts: string[] = [];
  let isDown = false;
  // It knows nothing of the shop's ways, follows a lesson, and is quick to call a message a plain order.
  const model = scriptedModel(({ output, messages }) => {
    if (isDown || output?.name !== "reading") throw new Error("It is down.");
    const prompt = String(messages[0]?.content);
    prompts.push(prompt);
    const workflow = /belonged with the workflow (\w+)/.exec(prompt)?.[1];
    const input = workflow === "cancel_order" ? { orderId: "1042" } : {};
    return { tasks: [workflow ? ordering(workflow, input) : { request: "?", to: "documents" }] };
  });
  const app = await testApp({ workflows, model });
  const { db } = servicesOf(app);
  const promptFor = async (request: string) => {
    later();
    prompts.length = 0;
    await app.route(request, { principal: ann });
    return prompts[0];
  };
  const untaught = { order: await promptFor("cancel order 1042"), question: await promptFor(FAULT) };

  test("changes nothing when the model fails during the trial", async () => {
    await rate(app, enough(faults), { workflow: "send_voucher" });
    isDown = true;
    await expect(learn(app)).rejects.toMatchObject({ code: "model_unavailable" });
    isDown = false;
  });

  test("shows the model a corrected question, which the short cut would have kept from it", async () => {
    expect(untaught.question).toBeUndefined();
    expect(await learn(app)).toMatchObject({ version: 1, trial: { before: 0, after: 1 } });
    later();
    const asked = await app.ask(FAULT, { principal: ann });
    expect([asked.route.workflow, asked.status, shop.writes]).toEqual(["send_voucher", "needs_input", []]);
    await revert(db, "examples");
    later();
    expect((await app.replay(asked.runId)).same).toBe(true);
    expect(await learn(app)).toMatchObject({ version: 2 });
  });

  test("adds only the reader's own words to a prompt, and none that just one other has used", async () => {
    const secret = GOODS.find((thing) => faults.fitting[0]!.includes(thing));
    const prompt = await promptFor(faults.fitting[0]!);
    expect(/<words that they share.*\n(.*)/.exec(prompt!)?.[1]).toBe("goodwill gesture chipped");
    expect(GOODS.filter((thing) => new RegExp(`\\b${thing}\\b`).test(prompt!))).toEqual([secret]);
  });

  test("reads other messages exactly as before", async () => {
    expect(await promptFor("cancel order 1042")).toBe(untaught.order);
    expect(await promptFor("What is the return window?")).toBeUndefined();
  });

  test("confirms a write that the model was led to, even where the rules find a plain order", async () => {
    const order = "Cancel order 1042 today";
    const plain = sides((thing) => `Cancel ${thing} order 555 today`);
    await rate(app, enough(plain), { workflow: "cancel_order" });
    expect((await learn(app)).version).toBe(3);
    later();
    expect((await servicesOf(app).router.route(order, { principal: ann })).confidence).toBeGreaterThanOrEqual(0.7);
    const asked = await app.ask(order, { principal: ann });
    expect([asked.confirmation?.calls.length, shop.writes]).toEqual([1, []]);
  });
});
