import { beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { appsOfTest, testApp } from "../../testing/app.js";
import { consentShop } from "../../testing/consent-shop.js";
import { call, plan } from "../../testing/scripted-planner.js";
import { keyFor, testServer } from "../../testing/server.js";
import { ordering } from "../../testing/tea-shop.js";
import { hang, workbench } from "../../testing/workbench.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { servicesOf } from "../fourfold.js";

const ann = { id: "ann", roles: ["staff"] };
const uma = { id: "uma", roles: ["undoer"] };
const reason = "It was the wrong order.";

describe("in a shop", async () => {
  const { workflows, model, myOrders, write, writes, prompts, lineUp, reset } = consentShop();
  const bench = workbench();
  const announce = bench.workflow(bench.step("tell", { run: (_, { publish }) => publish("sent", {}) }));
  const item = z.object({ item: z.string() });
  const inner = defineWorkflow({
    ...{ name: "inner", description: "Wrap a parcel", input: z.object({}) },
    steps: [{ name: "wrap", tool: write("wrap", item), args: () => ({ item: "box" }) }],
  });
  const outer = defineWorkflow({
    ...{ name: "outer", description: "Ship a parcel", input: z.object({}) },
    steps: [
      {
        name: "pick",
        each: () => ["cup", "pot"],
        concurrency: 1,
        tool: write("pick", item),
        args: ({ item }) => ({ item }),
      },
      {
        name: "both",
        parallel: [
          { name: "inner", workflow: inner, args: () => ({}) },
          { name: "weigh", tool: myOrders, args: () => ({}) },
        ],
      },
    ],
  });
  const app = await testApp({
    ...{ model, workflows: [...workflows, ...bench.workflows, outer] },
    tools: [write("reserve", z.object({ item: z.string() })), write("pack", z.object({ item: z.string() }))],
    triggers: [{ name: "voucher", on: { topic: "sent" }, workflow: "send_voucher" }],
    goals: { met: () => true },
  });
  const cancel = (orderId: string, principal = ann) => app.execute("cancel_order", { orderId }, { principal });
  const stored = async (text: string) =>
    (await servicesOf(app).db.query("select from fourfold.payloads where strpos(body, $1) > 0", [text])).length;
  beforeEach(reset);

  test("undoes a plan", async () => {
    lineUp({ plans: { plans: [plan(call("reserve", { item: "tea" }), call("pack", { item: "tea" }))] } });
    const { runId } = await app.ask("send the tea", { pattern: "planner", goal: "met", principal: ann });
    expect((await app.undo(runId, { reason, principal: uma })).status).toBe("completed");
    expect(writes).toEqual(["reserve tea", "pack tea", "undo pack", "undo reserve"]);
  });

  test("undoes each item, and the steps of a nested workflow", async () => {
    const { runId } = await app.execute("outer");
    const shown = (await app.previewUndo(runId)).writes.map(({ args }) => Object(args).item);
    await app.undo(runId, { reason, principal: uma });
    expect([shown, writes.slice(3)]).toEqual([
      ["box", "pot", "cup"],
      ["undo wrap", "undo pick", "undo pick"],
    ]);
  });

  test("undoes a compound request whole, and its conversation learns of that", async () => {
    const options = { principal: ann, conversationId: "two" };
    const tasks = [ordering("refund_order", { orderId: "1" }), ordering("upgrade_shipping", { orderId: "2" })];
    lineUp({ reading: { tasks } });
    const asked = await app.ask("refund order 1 and upgrade order 2 to express", options);
    const { runId, parts = [] } = await app.confirm(asked.confirmation!.id, { decision: "yes", principal: ann });
    await expect(app.undo(parts[0]!.runId, { reason })).rejects.toThrow(`belongs to run ${runId}`);
    const [turn] = (await app.runs({ limit: 1 })).items;
    await expect(app.undo(turn!.runId, { reason })).rejects.toThrow(`a question of run ${runId}`);

    await app.undo(runId, { reason, principal: uma });
    expect(writes).toEqual(["upgrade_shipping 2", "refund 1", "undo refund", "undo upgrade_shipping"]);
    lineUp({ reading: { tasks: [], reply: "No." } });
    await app.ask("and did that go through?", options);
    const { prompt } = prompts.findLast(({ name }) => name === "reading")!;
    expect(prompt).toContain("has since undone this: Refund (order id 1). Upgrade shipping (order id 2).");
    expect(prompt).not.toContain(reason);
  });

  test("names the runs that it set off", async () => {
    const { runId, steps } = await app.execute(announce);
    expect((await app.previewUndo(runId)).triggered).toEqual(Object(steps[0]?.output).runIds);
    expect((await app.previewUndo((await cancel("3")).runId)).triggered).toEqual([]);
  });

  test("is erased with the run that it undid, which then cannot be undone", async () => {
    const { runId } = await cancel("secret-1");
    await app.undo(runId, { reason });
    await app.erase({ runId });
    expect([await stored("secret-1"), (await app.run(runId)).undoneBy]).toMatchObject([0, [{ status: "completed" }]]);
    await expect(app.previewUndo(runId)).rejects.toMatchObject({ code: "erased" });
  });

  test("is not made again once the undoer has been erased", async () => {
    const { runId } = await cancel("4");
    await app.undo(runId, { reason, principal: { ...uma, id: "gone" } });
    await app.erase({ principalId: "gone" });
    await expect(app.undo(runId, { reason })).rejects.toMatchObject({ code: "erased" });
    expect(writes).toEqual(["cancel 4", "undo cancel"]);
  });

  test("outlasts the first run's retention, and still goes when its requester is erased", async () => {
    const { runId } = await cancel("secret-2", { ...ann, id: "leaver" });
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 2 * 86_400_000, shouldAdvanceTime: true });
    const undone = await app.undo(runId, { reason });
    await app.erase({ olderThanDays: 1 }).finally(() => vi.useRealTimers());
    expect([(await app.run(runId)).request, (await app.replay(undone.runId)).same]).toEqual([null, true]);
    await app.erase({ principalId: "leaver" });
    expect([await stored("secret-2"), (await app.verifyAudit()).ok]).toEqual([0, true]);
  });

  test("is served over HTTP", async () => {
    const { send, read } = await testServer(app);
    const [theirs, key] = [await keyFor(app, ann), await keyFor(app, uma)];
    const path = `/v1/runs/${(await cancel("5")).runId}/undo`;
    const refused = [await send(path, { key: theirs, json: { reason } }), await send(path, { key, json: {} })];
    expect(refused.map(({ status }) => status)).toEqual([403, 400]);
    expect(await read(path, { key })).toMatchObject({ writes: [{ args: { orderId: "5" }, state: "undoable" }] });
    const undone = await read(path, { key, json: { reason } });
    expect([await read(path, { key, json: { reason } }), writes]).toEqual([undone, ["cancel 5", "undo cancel"]]);
    const again = await read(`/v1/runs/${undone.runId}/undo`, { key, json: { reason } });
    expect(again).toMatchObject({ status: 409, code: "cannot_undo" });
  });
});

describe("across processes", () => {
  async function crashedMidway(idempotent: boolean) {
    const { step, workflow, workflows, calls } = workbench();
    const undo = vi.fn().mockImplementationOnce(hang);
    const name = workflow(step("a"), step("b", { undo, idempotent }), step("c"));
    const { open } = await appsOfTest();
    const start = () => open({ workflows, leaseMs: 1000 });
    const dying = await start();
    const first = await dying.execute(name);
    dying.undo(first.runId, { reason }).catch(() => {});
    await vi.waitUntil(() => undo.mock.calls.length > 0, 20_000);
    await dying.close({ timeoutMs: 0 });
    return { start, runId: first.runId, undos: () => calls(first).slice(3) };
  }

  test("two servers that are asked again after a crash finish it together, and repeat nothing unsafe", async () => {
    const { start, runId, undos } = await crashedMidway(false);
    const apps = [await start(), await start()];
    const [one, other] = await Promise.all(apps.map((app) => app.undo(runId, { reason })));
    expect([one, undos()]).toEqual([other, ["undo c", "undo b", "undo a"]]);
    expect(one).toMatchObject({ status: "awaiting_review", answer: expect.stringMatching(/"b".*may still be/) });
  });

  test("recovery repeats an idempotent undo that was cut off", async () => {
    const { start, undos } = await crashedMidway(true);
    const app = await start();
    await vi.waitUntil(async () => (await app.recover())[0]?.status === "completed", 20_000);
    expect(undos()).toEqual(["undo c", "undo b", "undo b", "undo a"]);
  });

  test("a tool that has left the config is reported, and its write is undone once it is back", async () => {
    const { step, workflow, workflows, calls } = workbench();
    const name = workflow(step("a"));
    const { open } = await appsOfTest();
    const [full, bare] = [await open({ workflows }), await open()];
    const first = await full.execute(name);
    expect((await bare.previewUndo(first.runId)).writes).toMatchObject([{ state: "tool_gone" }]);
    await expect(bare.undo(first.runId, { reason, partial: true })).rejects.toThrow("no longer in the config");
    await full.undo(first.runId, { reason });
    expect(calls(first)).toEqual(["a", "undo a"]);
  });

  test("a write that answered late, and was left to stand, is undone with its run", async () => {
    const { step, workflow, workflows } = workbench();
    let answer = (_: unknown): void => {};
    const undo = vi.fn();
    const slow = step("a", { timeoutMs: 20, run: () => new Promise((resolve) => (answer = resolve)), undo });
    const name = workflow(slow);
    const app = await (await appsOfTest()).open({ workflows });
    const { runId } = await app.decide((await app.execute(name)).review!.id, { decision: "reject" });
    answer({ id: 7 });
    const review = await vi.waitUntil(async () => (await app.reviews()).items[0], 20_000);
    await expect(app.undo(runId, { reason })).rejects.toMatchObject({ code: "not_ended" });
    await app.decide(review.id, { decision: "reject" });
    await app.undo(runId, { reason });
    expect(undo.mock.calls).toMatchObject([[{}, { id: 7 }, {}]]);
  });
});
