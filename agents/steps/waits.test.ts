import { setTimeout as pause } from "node:timers/promises";
import { beforeAll, describe, expect, it } from "vitest";
import { z } from "zod";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { call, plan, scriptedPlanner } from "../../testing/scripted-planner.js";
import { fail, workbench } from "../../testing/workbench.js";
import { defineWorkflow } from "../../workflows/workflow.js";

const { workflows, step, nested, workflow, calls } = workbench();
const report = step("report", { effect: "read", run: (input) => input }, { args: ({ results }) => results });
const parcel = (name = "parcel", more = {}) => ({
  name,
  waitFor: { topic: "parcel", key: ({ input }) => input.id, publishers: ["depot"], ...more },
});
const depot = { id: "dan", roles: ["depot"] };
let app;
beforeAll(async () => {
  app = await testApp({ workflows });
});

const publish = (key, message = { kg: 1 }, more = {}) =>
  app.publish("parcel", message, { key, principal: depot, ...more });
const recovered = async ({ runId }) => {
  await app.recover();
  return (await app.run(runId)).result;
};

describe("a sleep", () => {
  const nap = workflow(step("a"), { name: "nap", sleep: ({ input }) => input.ms }, step("b"));

  it("holds no process, is no reviewer's business, and goes on when its time has come", async () => {
    const [long, short] = [await app.execute(nap, { ms: 60_000 }), await app.execute(nap, { ms: 300 })];
    expect(long).toMatchObject({ status: "waiting", steps: [{}, { status: "waiting", wait: { for: "time" } }] });
    expect([servicesOf(app).held.count(), (await app.reviews()).items]).toEqual([0, []]);
    await pause(300);
    expect([(await recovered(short)).status, calls(short), calls(long)]).toEqual(["completed", ["a", "b"], ["a"]]);
    const cancelled = await app.cancel(long.runId);
    expect([cancelled.status, calls(long)]).toEqual(["cancelled", ["a", "undo a"]]);
  });

  it.each([
    [-5, /5 ms in the past/],
    [Date.now() * 2, /not a date/],
  ])("of %d ms is refused before any write", async (ms, message) => {
    const result = await app.execute(nap, { ms });
    expect([result.status, calls(result), result.error.message]).toEqual([
      "refused",
      [],
      expect.stringMatching(message),
    ]);
  });
});

describe("a wait for a message", () => {
  const plain = workflow(step("a"), parcel("parcel", { schema: z.object({ kg: z.number() }) }), report);

  it("is ended once by a message that comes twice, which wakes no later run", async () => {
    const waiting = await app.execute(plain, { id: 1 });
    expect(waiting.steps[1].wait).toEqual({ for: "message", topic: "parcel", key: "1" });
    await publish("other");
    expect((await recovered(waiting)).status).toBe("waiting");
    const sent = await Promise.all([publish("1"), publish(1)]);
    expect(sent.flatMap(({ runIds }) => runIds)).toEqual([waiting.runId]);
    expect((await recovered(waiting)).steps.at(-1).output.parcel).toEqual({ kg: 1 });
    await publish("1");
    expect([calls(waiting), (await app.execute(plain, { id: 1 })).status]).toEqual([["a", "report"], "waiting"]);
  });

  it("takes a message that came early, for one run alone", async () => {
    await publish("2");
    await publish("2");
    const [first, second] = [await app.execute(plain, { id: 2 }), await app.execute(plain, { id: 2 })];
    expect([first.status, second.status]).toEqual(["completed", "waiting"]);
  });

  const twice = workflow(parcel("one"), parcel("two"));
  it("tells two messages that say the same apart only by their idempotency keys", async () => {
    const waiting = await app.execute(twice, { id: 3 });
    for (const _ of [1, 2]) await publish("3").then(() => app.recover());
    expect((await recovered(waiting)).status).toBe("waiting");
    await publish("3", { kg: 1 }, { idempotencyKey: "second" });
    expect((await recovered(waiting)).status).toBe("completed");
  });

  const timed = workflow(
    parcel("parcel", { timeoutMs: 200 }),
    step("chase", {}, { when: ({ results }) => !results.parcel }),
  );
  it("times out with no output, though a message comes before the run is taken up", async () => {
    const waiting = await app.execute(timed, { id: 4 });
    await pause(210);
    expect(await publish("4")).toEqual({ runIds: [] });
    expect([(await recovered(waiting)).status, calls(waiting)]).toEqual(["completed", ["chase"]]);
  });

  const closed = workflow(parcel("parcel", { publishers: ["customs"] }));
  it("is woken only by one of its own publishers, with a key and a message that fits", async () => {
    const waiting = await app.execute(closed, { id: 5 });
    await expect(publish("5", {}, { principal: { id: "eve", roles: [] } })).rejects.toMatchObject({
      code: "forbidden",
    });
    await expect(publish(undefined)).rejects.toThrow(/Give the key/);
    await publish("5");
    expect((await recovered(waiting)).status).toBe("waiting");
    await publish("5", {}, { principal: { id: "cus", roles: ["customs"] } });
    expect((await recovered(waiting)).status).toBe("completed");
  });

  const approvals = workflow(
    ...["legal", "finance"].map((role) => ({ name: role, parallel: [parcel("ok", { publishers: [role] })] })),
  );
  it("is not woken by the publisher of a step with the same name", async () => {
    const waiting = await app.execute(approvals, { id: 12 });
    for (const round of [1, 2]) {
      await publish("12", { round }, { principal: { id: "lea", roles: ["legal"] } });
      expect((await recovered(waiting)).status).toBe("waiting");
    }
  });

  const paced = workflow({ ...nested("inner", [step("a"), parcel()]), each: () => [1, 2, 3], concurrency: 2 });
  it("keeps its item's place in a list", async () => {
    const waiting = await app.execute(paced, { id: 13 });
    expect(calls(waiting)).toEqual(["a", "a"]);
    await publish("13");
    expect([(await recovered(waiting)).status, calls(waiting)]).toEqual(["waiting", ["a", "a", "a"]]);
  });

  const confirmed = workflow(step("a"), parcel(), step("b", { confirm: true }));
  it("is followed by a confirmation that another order does not withdraw", async () => {
    const waiting = await app.execute(confirmed, { id: 14 }, { conversationId: "away" });
    await publish("14");
    await app.recover();
    await app.execute(twice, { id: 15 }, { conversationId: "away" });
    expect([(await app.run(waiting.runId)).status, calls(waiting)]).toEqual(["needs_input", ["a"]]);
  });

  const typed = workflow(parcel("scan", { topic: "scan", schema: z.object({ kg: z.number() }) }));
  const sender = workflow(step("send", { run: (input, { publish }) => publish("scan", input, { key: 6 }) }));
  it("can be woken by a tool, and has a message that does not fit refused", async () => {
    const waiting = await app.execute(typed, { id: 6 });
    await expect(app.publish("scan", { kg: "1" }, { key: 6 })).rejects.toThrow(/kg/);
    await app.execute(sender, { kg: 2 });
    expect((await recovered(waiting)).steps[0].output).toEqual({ kg: 2 });
  });

  const beside = workflow(
    step("a"),
    {
      name: "both",
      parallel: [nested("inner", [step("b"), parcel(), step("c")]), step("held", {}, { approval: () => true })],
    },
    step("broken", { run: fail }),
  );
  it("keeps a message that comes during a review, and is undone across the wait", async () => {
    const waiting = await app.execute(beside, { id: 7 });
    await publish("7");
    const result = await app.decide(waiting.review.id, { decision: "approve" });
    expect(calls(result).toSorted()).toEqual([
      "a",
      "b",
      "broken",
      "c",
      "held",
      "undo a",
      "undo b",
      "undo c",
      "undo held",
    ]);
  });

  it("forgets who published, and a message that no run took, when that principal is erased", async () => {
    const own = await testApp({ workflows });
    for (const key of ["8", "9"]) await own.publish("parcel", { kg: 1 }, { key, principal: depot });
    const { runId } = await own.execute(plain, { id: 8 });
    await own.erase({ principalId: "dan" });
    const { db } = servicesOf(own);
    expect(await db.query(`select from fourfold.payloads where body like '%"dan"%'`)).toEqual([]);
    expect(
      await db.query("select message from fourfold.messages union all select message from fourfold.waits"),
    ).toEqual([{ message: null }]);
    expect([(await own.run(runId)).status, (await own.verifyAudit()).ok]).toEqual(["completed", true]);
  });
});

describe("a question", () => {
  const cards = z.enum(["visa", "amex", "store credit"]).refine((card) => card !== "amex", "that card has expired");
  const card = { name: "card", ask: { question: () => "Which card?", schema: cards } };
  const pay = step("pay", { run: (input) => input }, { args: ({ results }) => ({ card: results.card }) });
  const refund = workflow(step("a"), card, pay);
  const reply = ({ conversationId }, text, principal) => app.ask(text, { conversationId, principal });

  it("is answered by the requester alone, outlasts other turns, and is asked again until the reply fits", async () => {
    const asked = await app.execute(refund);
    expect(asked).toMatchObject({ status: "needs_input", answer: "Which card?", question: { text: "Which card?" } });
    await expect(app.confirm(asked.question.id, { decision: "yes" })).rejects.toMatchObject({ code: "not_found" });
    expect((await reply(asked, "visa", { id: "eve", roles: [] })).runId).not.toBe(asked.runId);
    expect((await reply(asked, "purple")).answer).toMatch(/choices are visa.*Which card/s);
    expect((await reply(asked, "amex")).answer).toMatch(/has expired.*Which card/);
    expect((await reply(asked, "When do you open?")).runId).not.toBe(asked.runId);
    const done = await reply(asked, "Store credit.");
    expect([done.runId, done.status, done.steps[2].output]).toEqual([
      asked.runId,
      "completed",
      { card: "store credit" },
    ]);
    await reply(asked, "visa");
    expect(calls(asked)).toEqual(["a", "pay"]);
  });

  it("has a write confirmed if the reply was more than its value", async () => {
    const asked = await reply(await app.execute(refund), "put it on the visa if that is quicker");
    expect([asked.confirmation.calls[0].args, calls(asked)]).toEqual([{ card: "visa" }, ["a"]]);
    expect(asked.confirmation.text).toContain("I took your reply to mean: visa.");
    expect((await reply(asked, "yes")).status).toBe("completed");
  });

  it("is called off by a no, which undoes what came before", async () => {
    const result = await reply(await app.execute(refund), "never mind");
    expect([result.status, calls(result)]).toEqual(["cancelled", ["a", "undo a"]]);
  });

  const form = workflow({
    name: "box",
    ask: { question: "Which box?", schema: z.object({ size: z.int(), gift: z.boolean() }) },
  });
  const gift = workflow({ name: "gift", ask: { question: "Wrap it?", schema: z.boolean() } });
  const note = workflow({ name: "note", ask: { question: "Why?", schema: z.string() } });
  it.each([
    [form, '{"size":2,"gift":true}', { size: 2, gift: true }],
    [gift, "no", false],
    [note, "It arrived broken", "It arrived broken"],
    [note, "1042", "1042"],
  ])("parses the reply to %s: %s", async (name, text, output) => {
    expect((await reply(await app.execute(name), text)).steps[0].output).toEqual(output);
  });

  it("is put again before free text counts as its reply, once another turn has come between", async () => {
    const asked = await app.execute(note);
    await reply(asked, "When do you open?");
    expect((await reply(asked, "It arrived broken")).answer).toMatch(/still open.*Why/s);
    expect((await reply(asked, "It arrived broken")).status).toBe("completed");
  });

  const later = workflow(parcel(), card, pay);
  it("takes a reply for the run that has just asked, or that is named, when two are open", async () => {
    const conversationId = "two";
    const first = await app.execute(later, { id: 11 }, { conversationId });
    const second = await app.execute(refund, {}, { conversationId });
    await publish("11");
    const { question } = await recovered(first);
    expect((await reply(second, "visa")).runId).toBe(second.runId);
    const stale = await app.ask("visa", { conversationId, replyTo: second.question.id });
    expect([stale.error.code, calls(first)]).toEqual(["already_decided", []]);
    expect((await app.ask("visa", { conversationId, replyTo: question.id })).runId).toBe(first.runId);
  });

  const hurried = workflow({ ...card, ask: { ...card.ask, timeoutMs: 1 } }, report);
  it("times out with no output", async () => {
    const asked = await app.execute(hurried);
    await pause(5);
    expect((await reply(asked, "visa")).steps.at(-1).output).toEqual({});
  });
});

const planned = workflow(step("a"), parcel(), step("b"));
it("lets a plan wait inside a workflow", async () => {
  const model = scriptedPlanner([{ plans: [plan(call(planned, { id: 10 }))], writes: [planned] }]);
  const own = await testApp({ workflows, tools: [report.tool], model });
  const asked = await own.ask("Return order 10", { pattern: "planner" });
  const waiting = await own.confirm(asked.confirmation.id, { decision: "yes" });
  expect([waiting.status, calls(waiting)]).toEqual(["waiting", ["a"]]);
  await own.publish("parcel", { kg: 1 }, { key: 10 });
  expect([(await own.recover())[0].status, calls(waiting)]).toEqual(["completed", ["a", "b"]]);
  expect((await own.replay(waiting.runId)).difference).toBeUndefined();
});

it("undoes a plan's workflow when a cancel comes during its last step", async () => {
  const stopping = new AbortController();
  const last = step("b", { run: () => void stopping.abort() });
  const worded = defineWorkflow({
    name: "worded",
    description: "A",
    input: z.object({}),
    steps: [step("a"), last],
    answer: () => "Done.",
  });
  const model = scriptedPlanner([{ plans: [plan(call("worded"))], writes: ["worded"] }]);
  const own = await testApp({ workflows: [worded], tools: [report.tool], model });
  const { confirmation } = await own.ask("Do it", { pattern: "planner" });
  const result = await own.confirm(confirmation.id, { decision: "yes", signal: stopping.signal });
  expect([result.status, calls(result)]).toEqual(["cancelled", ["a", "b", "undo b", "undo a"]]);
});

it("replays every run above to the same result", async () => {
  for (const { runId } of (await app.runs({ limit: 100 })).items) {
    expect((await app.replay(runId)).difference).toBeUndefined();
  }
});
