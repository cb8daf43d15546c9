import { randomUUID } from "node:crypto";
import { beforeEach, describe, expect, it } from "vitest";
import { collect, testApp } from "../../testing/app.js";
import { call, look, plan } from "../../testing/scripted-planner.js";
import { tablesWith } from "../../testing/tables.js";
import { ordering, teaShop } from "../../testing/tea-shop.js";
import { servicesOf } from "../fourfold.js";

const shop = teaShop();
const { writes, prompts, workflows, model } = shop;
const instructions = "You serve Juniper Tea's customers.";
const app = await testApp({ workflows, model, instructions, tools: [{ ...shop.myOrders, roles: ["customer"] }] });
const noModel = await testApp({ workflows });
const LEAVE = "Parental leave lasts 16 weeks.";
await app.ingest([{ id: "leave", text: `${LEAVE} Staff get two days of leave when a relative dies.` }]);

const principal = { id: "ann", roles: ["customer"] };
let conversationId = "";
beforeEach(() => {
  shop.reset();
  conversationId = randomUUID();
});
function say(message: string, replies = {}, to = app) {
  shop.lineUp(replies);
  return to.ask(message, { principal, conversationId });
}
const reads = (...tasks) => ({ reading: { tasks } });
const cancel = (orderId?: string, plain = true) => ordering("cancel_order", orderId ? { orderId } : {}, plain);
const cited = (text: string) => ({
  draft: { claims: [{ text, quotes: [{ evidence: "e1", quote: text }] }] },
  entailment: { verdicts: [{ claim: 1, reason: "It says so.", verdict: "supported" }] },
});

describe("an order", () => {
  it("runs at once when it is plain, and every value was typed", async () => {
    const result = await say("Please cancel order 1042", reads(cancel("1042")));
    expect([result.answer, writes]).toEqual(["That is done: cancel an order (order id 1042).", ["cancel 1042"]]);
    expect((await app.replay(result.runId)).same).toBe(true);
  });

  it("runs on a reply that is the value alone", async () => {
    expect((await say("Please cancel my order", reads(cancel()))).answer).toBe("Could you tell me the order id?");
    expect([(await say("1042", reads(cancel("1042")))).status, writes]).toEqual(["completed", ["cancel 1042"]]);
  });

  it("takes no value that the model left out", async () => {
    await say("Please cancel my order", reads(cancel()));
    const result = await say("1043 is the one I want to keep", reads(cancel()));
    expect([result.status, result.gaps, writes]).toEqual(["needs_input", ["orderId"], []]);
  });

  it.each([app, noModel])("never takes a value for a yes", async (to) => {
    await say("Please cancel my order", reads(cancel()), to);
    const asked = await say("It's 1042, but I haven't decided yet", reads(cancel("1042")), to);
    expect([asked.confirmation?.calls, writes]).toEqual([[{ tool: "cancel", args: { orderId: "1042" } }], []]);
  });

  it.each([app, noModel])("is carried out on a yes that repeats its verb", async (to) => {
    const asked = await say("cancel order 1042 if you can", reads(cancel("1042")), to);
    expect(asked.answer).toBe("Cancel an order (order id 1042). Shall I go ahead?");
    expect(await say("yes, cancel it", {}, to)).toMatchObject({ status: "completed", runId: asked.runId });
    expect(writes).toEqual(["cancel 1042"]);
  });

  it("is not made of the word 'both' with no model", async () => {
    await say("cancel order 1042 or 1043", {}, noModel);
    expect([(await say("both", {}, noModel)).status, writes]).toEqual(["needs_input", []]);
  });

  it("is confirmed for two things at once", async () => {
    const asked = await say("cancel orders 1042 and 1043", reads(cancel("1042"), cancel("1043")));
    expect(asked.answer).toBe(
      "- Cancel an order (order id 1042).\n- Cancel an order (order id 1043).\nShall I go ahead?",
    );
    expect([asked.confirmation?.calls.length, writes]).toEqual([2, []]);
    const done = await say("yes");
    expect([done.status, writes]).toEqual(["completed", ["cancel 1042", "cancel 1043"]]);
    expect([(await app.replay(done.runId)).same, (await app.verifyAudit()).ok]).toEqual([true, true]);
  });

  it("says the fee, and asks, when the requester assumed there was none", async () => {
    const reading = {
      tasks: [ordering("upgrade_shipping", { orderId: "1042" }, false)],
      reply: "Express costs 9 dollars.",
    };
    const asked = await say("Could you upgrade order 1042 to express for free?", { reading });
    expect([asked.answer.startsWith("Express costs 9 dollars."), asked.status, writes]).toEqual([
      true,
      "needs_input",
      [],
    ]);
  });

  it("confirms a value that the model normalised, and takes a yes in other words", async () => {
    const input = { orderId: "1042", date: "2027-01-05" };
    const asked = await say(
      "change the delivery of order 1042 to January 5, 2027",
      reads(ordering("change_delivery", input)),
    );
    expect(asked.confirmation?.calls[0]?.args).toEqual(input);
    await say("Yes, please proceed with the change.", { reading: { answer: "yes" } });
    expect(writes).toEqual(["change_delivery 1042 2027-01-05"]);
  });

  it.each([app, noModel])("is dropped for another that follows the no", async (to) => {
    const asked = await say("cancel order 1042 if you can", reads(cancel("1042")), to);
    // This model misreads the no.
    await say("No. Send me a voucher instead.", { reading: { answer: "yes", tasks: [ordering("send_voucher")] } }, to);
    await say("yes", { reading: { reply: "Anything else?" } }, to);
    expect([(await to.run(asked.runId)).status, writes]).toEqual(["cancelled", ["send_voucher "]]);
  });

  it("is confirmed in the requester's language, beside code's own words", async () => {
    const text = "Bestellung 1042 stornieren. Soll ich fortfahren?";
    const asked = await say("Bitte stornieren Sie Bestellung 1042.", {
      reading: { language: "de", tasks: [cancel("1042")] },
      text,
    });
    expect(asked.answer).toBe(`${text}\n\n(Cancel an order (order id 1042). Shall I go ahead?)`);
    const done = await say("Ja", {
      reading: { language: "de", answer: "yes" },
      text: "Bestellung 1043 ist storniert.",
    });
    expect(done.answer).toBe("That is done: cancel an order (order id 1042).");
  });

  it("is refused in a sentence for a customer, with the diagnosis in `error`", async () => {
    shop.shipped.add("1042");
    const { answer, error } = await say("cancel order 1042", reads(cancel("1042")));
    expect([answer, error?.message]).toEqual([
      "That order has already shipped. Nothing was changed.",
      'Step "cancel" did not meet the rule "not shipped".',
    ]);
  });

  it("stands as the rules read it when the model fails", async () => {
    expect([(await say("cancel order 1042")).route.reason, writes]).toEqual([
      expect.stringContaining("no reading"),
      ["cancel 1042"],
    ]);
  });
});

describe("the planner", () => {
  const toPlanner = (to = "action") => reads({ request: "As said", to });

  it("looks an order up, and cancels it through its workflow after a yes", async () => {
    const plans = [
      { plans: [look(call("my_orders"))] },
      { plans: [plan(call("cancel_order", { orderId: "1042" }))], reply: "Your kettle is order 1042." },
    ];
    const asked = await say("cancel my kettle order", { ...toPlanner(), plans });
    expect(asked.answer).toBe("Your kettle is order 1042.\n\nCancel an order (order id 1042). Shall I go ahead?");
    const done = await say("Yes", { report: { reply: "It is cancelled, and 45.50 dollars will be refunded." } });
    expect([done.answer, writes]).toEqual([
      "It is cancelled, and 45.50 dollars will be refunded.\n\nChanges made:\n- Cancel (order id 1042).",
      ["cancel 1042"],
    ]);
    expect(prompts.filter(({ prompt }) => prompt.includes("61%"))).toEqual([]);
    expect(prompts.every(({ system }) => system.includes(instructions))).toBe(true);
    expect((await app.replay(done.runId)).same).toBe(true);
  });

  it("asks, carries on from the answer, and remembers what it read", async () => {
    const plans = [{ plans: [look(call("my_orders"))] }, { question: "The kettle or the teapot?" }];
    expect((await say("cancel one of my things", { ...toPlanner(), plans })).status).toBe("needs_input");
    shop.reset();
    const both = plan(call("cancel_order", { orderId: "1042" }), call("cancel_order", { orderId: "1043" }));
    const asked = await say("both", { ...toPlanner(), plans: { plans: [both] } });
    expect(prompts[0]?.prompt).not.toContain("45.5");
    expect(prompts[1]?.prompt).toMatch(/"item":"kettle".*The kettle or the teapot\?.*both/s);
    expect(asked.confirmation?.calls.map(({ args }) => args)).toEqual([{ orderId: "1042" }, { orderId: "1043" }]);
    expect([(await say("yes")).status, writes]).toEqual(["completed", ["cancel 1042", "cancel 1043"]]);
  });

  it("is held to a workflow's rules, and explains the refusal", async () => {
    shop.shipped.add("1042");
    const plans = [
      { plans: [plan(call("cancel_order", { orderId: "1042" }))] },
      { obstacle: "It has shipped, I am afraid." },
    ];
    const result = await say("cancel my kettle order", { ...toPlanner(), plans });
    expect([result.answer, result.error?.code, writes]).toEqual([
      "It has shipped, I am afraid. Nothing was changed.",
      "rule_violated",
      [],
    ]);
  });

  it("searches the documents, whose passages enter the ledger", async () => {
    const plans = [
      { plans: [look(call("search_documents", { query: "parental leave" }))] },
      { reply: "It lasts 16 weeks." },
    ];
    const result = await say("Book my leave, if it is long", { ...toPlanner(), plans });
    const events = await collect(app.events(result.runId));
    expect(events).toContainEqual(
      expect.objectContaining({ evidence: expect.objectContaining({ documentId: "leave" }) }),
    );
    expect(result.answer).toBe("It lasts 16 weeks.");
  });

  it("gives no figure that has neither a source nor a calculation", async () => {
    const reply = "Together they cost 75.50 dollars.";
    const plans = [{ plans: [look(call("my_orders"))] }, { reply }, { reply, calculations: ["45.5 + 30"] }];
    const result = await say("Add up my orders", { ...toPlanner("lookup"), plans });
    expect([result.answer, prompts.at(-1)?.prompt.includes("75.50 is in none of its sources")]).toEqual([reply, true]);
  });

  it("is not offered to a principal with no tools", async () => {
    shop.lineUp({ reading: [toPlanner().reading, toPlanner().reading], draft: {} });
    const result = await app.ask("Find the late orders and email each customer", {
      principal: { id: "bo", roles: [] },
    });
    expect([result.pattern, prompts[0]?.system.includes("my_orders")]).toEqual(["synthesizer", false]);
  });
});

describe("a question", () => {
  it("takes two calls when it is plain and comes first, and a follow-up is read in its conversation", async () => {
    expect((await say("How long is parental leave?", cited(LEAVE))).usage.calls).toBe(2);
    shop.reset();
    const request = "How long is parental leave for the other parent?";
    await say("Und für den anderen Elternteil?", { ...reads({ request, to: "documents" }), ...cited(LEAVE) });
    expect(
      prompts
        .slice(0, 2)
        .map(({ prompt }) => prompt.includes(`User: How long is parental leave?\nAssistant: ${LEAVE}`)),
    ).toEqual([true, true]);
  });

  it.each([
    ["Der Elternurlaub dauert 16 Wochen.", "completed"],
    ["Der Elternurlaub dauert 18 Wochen.", "abstained"],
  ])("in another language than its source is held to the source's figures: %s", async (text, status) => {
    const drafts = [
      { lookups: [{ to: "search", input: "parental leave" }] },
      { claims: [{ text, quotes: [{ evidence: "e1", quote: LEAVE }] }] },
    ];
    const reading = { language: "de", tasks: [{ request: "Dauer des Elternurlaubs", to: "documents" }] };
    expect((await say("Bitte nenne mir die Dauer", { ...cited(LEAVE), reading, draft: drafts })).status).toBe(status);
  });

  it("is handed back and read when the short cut was wrong", async () => {
    const result = await say("What have I ordered?", {
      draft: { elsewhere: "action" },
      ...reads({ request: "List my orders", to: "lookup" }),
      plans: [{ plans: [look(call("my_orders"))] }, { reply: "A kettle and a teapot." }],
    });
    const routed = (await collect(app.events(result.runId))).filter(({ type }) => type === "run.routed");
    expect(routed).toMatchObject([
      { route: { pattern: "synthesizer" } },
      { route: { pattern: "planner" }, from: "synthesizer" },
    ]);
    expect([result.answer, (await app.replay(result.runId)).same]).toEqual(["A kettle and a teapot.", true]);
  });

  it("goes from the reasoner to the documents that answer it", async () => {
    const decompose = {
      subquestions: [],
      kind: "open",
      answerFormat: "",
      perspectives: [],
      consequential: false,
      documented: true,
    };
    const text = "Staff get two days of leave when a relative dies.";
    const result = await say("My grandma died. Advise me on leave.", {
      ...reads({ request: "Advise", to: "reasoning" }),
      decompose,
      ...cited(text),
    });
    expect([prompts[1]?.prompt.includes(text), result.pattern, result.answer]).toEqual([true, "synthesizer", text]);
  });

  it("can use the result of the part before it", async () => {
    const tasks = [
      cancel("1042", false),
      { request: "How long is parental leave?", to: "documents", usesEarlier: true },
    ];
    await say("Maybe cancel 1042, and then tell me about leave", reads(...tasks));
    const done = await say("yes", cited(LEAVE));
    expect(prompts.find(({ name }) => name === "draft")?.prompt).toContain("That is done: cancel an order");
    expect(done.answer).toBe(`That is done: cancel an order (order id 1042).\n\n${LEAVE}`);
  });

  it("is erased from the part that was given its answer, and a yes from the run that it answered", async () => {
    const tasks = [
      { request: "What is the motto?", to: "documents" },
      { ...cancel("1042"), usesEarlier: true },
    ];
    await app.ingest([{ id: "motto", text: "The motto is Wombat." }]);
    await say("Give the motto, then maybe cancel", { ...reads(...tasks), ...cited("The motto is Wombat.") });
    await say("Yes, Numbat", { reading: { answer: "yes" } });
    const { db } = servicesOf(app);
    await app.erase({ runId: (await app.runs({ limit: 1 })).items[0]!.runId });
    await app.erase({ documentId: "motto" });
    expect([await tablesWith(db, "numbat"), await tablesWith(db, "wombat")]).toEqual([[], []]);
  });

  it("never goes to a pattern that needs a model when there is none, unless it is forced to", async () => {
    const request = "Should we build or buy? Give me your advice.";
    expect((await noModel.ask(request)).status).toBe("abstained");
    expect((await noModel.ask(request, { pattern: "reasoner" })).error?.code).toBe("model_required");
  });
});

it("replies to small talk, but not with a figure of the model's own", async () => {
  expect((await say("thanks, that was helpful", { reading: { reply: "You are welcome!" } })).answer).toBe(
    "You are welcome!",
  );
  expect((await say("Hello!", { reading: { reply: "Hello! All tea is 50% off." }, draft: {} })).answer).not.toContain(
    "50",
  );
});
