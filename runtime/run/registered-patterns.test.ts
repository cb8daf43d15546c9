import { END, interrupt, Send, START, StateGraph } from "@langchain/langgraph";
import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { definePattern, type PatternContext } from "../../agents/registered/definition.js";
import type { Result } from "../../core/result.js";
import type { ModelRequest } from "../../models/model.js";
import { createRouter } from "../../router/router.js";
import { collect, testApp } from "../../testing/app.js";
import { OwnState, oneNode, ownBench } from "../../testing/own-patterns.js";
import { promptOf, verdictsOn } from "../../testing/scripted-writer.js";
import { labelOf } from "../access/label.js";
import { type Fourfold, servicesOf } from "../fourfold.js";
import { settingsOf } from "../options.js";

const bench = ownBench();
const { book, pay, sign, hang, slow, effects, does } = bench;
const payroll = definePattern({
  ...{ name: "payroll", description: "Work out the payroll", roles: ["hr"] },
  graph: () => oneNode(() => "It is 5."),
});
const patterns = [bench.pattern, payroll];
const ann = { id: "ann", roles: [] };
const named = { pattern: bench.pattern.name };

const asked: ModelRequest[] = [];
let replies: Record<string, unknown> = {};
const model = {
  id: "scripted",
  async generate(request: ModelRequest) {
    asked.push(request);
    const name = request.output?.name ?? "text";
    const reply = name === "entailment" ? verdictsOn(promptOf(request), ["free"]) : replies[name];
    const usage = { inputTokens: 1, cachedTokens: 0, outputTokens: 1 };
    return { text: typeof reply === "string" ? reply : JSON.stringify(reply), stop: "end" as const, usage };
  },
};
const [app, modelled] = [await testApp({ patterns }), await testApp({ patterns, model })];
const HOTELS = "Hotels may cost up to 120 euros a night.";
for (const each of [app, modelled]) {
  await each.ingest([
    { id: "hotels", text: HOTELS, labels: { site: "oslo" } },
    { id: "lisbon", text: "Hotels in Lisbon are booked by the office.", labels: { site: "lisbon" } },
    { id: "board", text: "Hotels for the board have no limit.", roles: ["board"] },
  ]);
}

async function replayed(pending: Result | Promise<Result>, on: Fourfold = app): Promise<Result> {
  const result = await pending;
  expect((await on.replay(result.runId)).difference).toBeUndefined();
  return result;
}
const statuses = ({ steps }: Result): string[] => steps.map(({ status }) => status);
const yes = ({ confirmation }: Result) => app.confirm(confirmation!.id, { decision: "yes", principal: ann });

describe("a pattern's definition", () => {
  const { graph } = payroll;
  it.each([
    [{ name: "planner" }, "is taken by Fourfold"],
    [{ name: "documents" }, "is taken by Fourfold"],
    [{ name: "My Pattern" }, "lower-case letters"],
    [{ role: ["hr"] }, "role"],
    [{ graph: oneNode(() => "") }, "must be a function that builds the graph"],
    [{ tools: [book, book] }, "two of them have one name"],
  ])("is refused with the next move: %#", (fault, words) => {
    expect(() => definePattern({ name: "own", description: "Own", graph, ...fault } as never)).toThrow(words);
  });

  it("is refused if another tool could be taken for one of its own, and undo its write", () => {
    expect(() => settingsOf({ patterns, tools: [{ ...book, undo() {} }] })).toThrow('Two tools are named "book"');
    expect(() => settingsOf({ patterns, tools: [{ ...book, roles: ["hr"] }] })).not.toThrow();
  });

  it("is refused twice over, and a trigger may not name one that its roles bar", () => {
    expect(() => settingsOf({ patterns: [payroll, payroll] })).toThrow('Two patterns are named "payroll"');
    const triggers = [{ name: "monthly", on: { cron: "0 0 1 * *" }, request: "Go", pattern: payroll.name }];
    expect(() => settingsOf({ patterns, triggers })).toThrow('no pattern "payroll" that its roles let it use');
  });
});

describe("routing", () => {
  it("goes by the examples with no model, and leaves the rest as it was", async () => {
    expect(await app.route("Please organise my trip to Rome")).toMatchObject({ pattern: "trip" });
    expect(await app.route("How long is parental leave?")).toMatchObject({ pattern: "synthesizer" });
    expect((await app.route("Please organise my trip to Rome", { audit: true })).pattern).not.toBe("trip");
  });

  it("takes what is asked of it about anything, and no question that only shares its subject", async () => {
    const compare = definePattern({
      ...{ name: "compare", description: "Compare two products side by side", graph: payroll.graph },
      examples: [
        "compare the glass and the steel kettle",
        "which is better, sencha or matcha?",
        "how long does each last?",
      ],
    });
    const router = createRouter({ workflows: [], tools: [], patterns: [bench.pattern, compare] });
    const wanted = {
      "compare the cast iron and the porcelain teapot": "compare",
      "Which is better, oolong or puerh?": "compare",
      "What is the refund policy, and compare the two teapots": "synthesizer,compare",
      "Does the steel kettle have a glass lid?": "synthesizer",
      "What is the hotel limit on a business trip?": "synthesizer",
      "How long is parental leave?": "synthesizer",
      "business trip expenses": "synthesizer",
    };
    for (const [message, pattern] of Object.entries(wanted)) {
      const route = await router.route(message, { principal: ann });
      expect([message, (route.parts ?? [route]).map((each) => each.pattern).join()]).toEqual([message, pattern]);
    }
  });

  it("offers the model only what the principal may use, even for a first question", async () => {
    replies = { reading: { tasks: [{ request: "Where do I sleep in Rome?", to: "trip" }] } };
    expect(await modelled.route("Where do I sleep in Rome?", { principal: ann })).toMatchObject({ pattern: "trip" });
    expect(asked.at(-1)?.system).toContain('- "trip": Arrange a business trip');
    expect(JSON.stringify(asked.at(-1))).not.toContain("payroll");
  });

  it("refuses a name that is unknown, barred or audited, and labels a run with its pattern's roles", async () => {
    await expect(app.ask("Go", { pattern: "tirp" as never, principal: ann })).rejects.toThrow(/executor, trip\.$/);
    await expect(app.ask("Go", { ...named, audit: true })).rejects.toThrow("An audited request cannot go to the trip");
    expect(await app.ask("Go", { pattern: payroll.name, principal: ann })).toMatchObject({ status: "refused" });
    const { runId, answer } = await app.ask("Go", { pattern: payroll.name, principal: { id: "hana", roles: ["hr"] } });
    expect([answer, await labelOf(servicesOf(app), runId)]).toEqual(["It is 5.", [{ roles: ["hr"] }]]);
  });

  it("brings the reply to its question back, and hands on what it abstains from", async () => {
    does(({ turns, request }) =>
      turns.length > 0 ? `Off to ${request}.` : { text: "Where to?", status: "needs_input" },
    );
    const { conversationId } = await app.ask("organise a business trip");
    expect(await app.ask("Rome", { conversationId })).toMatchObject({ pattern: "trip", answer: "Off to Rome." });
    does(() => ({ status: "abstained" }));
    expect((await replayed(app.ask("organise a business trip"))).route.reason).toMatch(/^Handed over by the trip/);
  });
});

describe("its answer", () => {
  it("is searched for as the principal, within the filter", async () => {
    does(async (run) =>
      (await run.search("hotels"))
        .map(({ documentId }) => documentId)
        .sort()
        .join(),
    );
    expect((await app.ask("Go", { ...named, principal: ann })).answer).toBe("hotels,lisbon");
    expect((await app.ask("Go", { ...named, filter: { site: "oslo" } })).answer).toBe("hotels");
  });

  it("cites what code has found, and loses each claim that fails", async () => {
    const claims = [
      { text: "A hotel may cost up to 120 euros a night.", quotes: ["up to 120 euros"] },
      { text: "Hotels may cost up to 200 euros.", quotes: [HOTELS] },
      { text: "Taxis are paid.", quotes: ["Taxis are paid."] },
      { text: "Hotels may not cost up to 120 euros a night.", quotes: [HOTELS] },
    ];
    does(
      async (run) => (await run.search("hotels")) && { text: claims.map(({ text }) => `- ${text}`).join("\n"), claims },
    );
    const result = await replayed(app.ask("Go", named));
    expect(result.answer).toBe(`- ${claims[0]?.text}`);
    expect(result.claims).toMatchObject([{ citations: [{ documentId: "hotels", start: 0, quote: HOTELS }] }]);
    expect(result.removed).toHaveLength(3);
  });

  it("is judged by the model, and holds no figure of the model's own", async () => {
    const claims = [HOTELS, "Hotels are free."].map((text) => ({ text, quotes: [HOTELS] }));
    replies = { generate: { text: `${HOTELS} Hotels are free. Meals get 40 euros. Enjoy the trip.`, claims } };
    const schema = z.object({
      text: z.string(),
      claims: z.array(z.object({ text: z.string(), quotes: z.array(z.string()) })),
    });
    does(async (run) => (await run.search("hotels")) && run.generate({ prompt: run.request, schema }));
    expect(await replayed(modelled.ask("Go", named), modelled)).toMatchObject({
      answer: `${HOTELS} Enjoy the trip.`,
      certainty: { level: "MEDIUM" },
      usage: { calls: 2 },
    });
  });
});

describe("its calls", () => {
  it("each have a key, in a loop and side by side, and none is repeated after a wait", async () => {
    does(() => {});
    let nodes = 0;
    bench.graph = (run) =>
      new StateGraph(OwnState)
        .addNode("night", async () => (await run.call(book, { item: "night" })) && { count: 1 })
        .addNode("seat", async () => {
          // The branches come in another order each time.
          await new Promise((resolve) => setTimeout(resolve, nodes++ % 3));
          await run.call(book, { item: "seat" });
          return {};
        })
        .addNode("pay", async () => ({ answer: await run.call(pay, { item: "bill" }, { approval: true }) }))
        .addEdge(START, "night")
        .addConditionalEdges("night", ({ count }) =>
          count < 2 ? "night" : [new Send("seat", {}), new Send("seat", {})],
        )
        .addEdge("seat", "pay");
    const waiting = await replayed(app.ask("Go", named));
    expect(statuses(waiting)).toEqual(["completed", "completed", "completed", "completed", "waiting"]);
    const done = await replayed(app.decide(waiting.review!.id, { decision: "approve" }));
    expect(done).toMatchObject({ pattern: "trip", status: "completed", answer: "The bill is booked." });
    expect(effects).toEqual(["book night", "book night", "book seat", "book seat", "pay bill"]);
    const path = (await collect(app.events(done.runId))).flatMap((each) =>
      each.type === "node.entered" ? each.node : [],
    );
    expect(path.join(" ")).toBe("night night seat seat pay review review");
  });

  it("are not repeated by a node's retry policy", async () => {
    does(() => {});
    let attempts = 0;
    const retryPolicy = { initialInterval: 1, jitter: false, logWarning: false };
    const flaky = async (run: PatternContext) => {
      const answer = await run.call(book, { item: "room" });
      if (++attempts < 3) throw new Error("Try again");
      return { answer };
    };
    bench.graph = (run) =>
      new StateGraph(OwnState).addNode("flaky", () => flaky(run), { retryPolicy }).addEdge(START, "flaky");
    expect((await app.ask("Go", named)).status).toBe("completed");
    expect([attempts, effects]).toEqual([3, ["book room"]]);
  });

  it("are not repeated by a retry that begins while they are under way", async () => {
    does(() => {});
    let attempts = 0;
    const retryPolicy = { initialInterval: 1, jitter: false, logWarning: false };
    const flaky = async (run: PatternContext) => {
      const booking = run.call(slow, { item: "room" });
      if (++attempts < 2) throw new Error("Try again");
      return { answer: await booking };
    };
    bench.graph = (run) =>
      new StateGraph(OwnState).addNode("flaky", () => flaky(run), { retryPolicy }).addEdge(START, "flaky");
    expect((await replayed(app.ask("Go", named))).status).toBe("completed");
    expect(effects).toEqual(["slow room"]);
  });

  it("are undone after the run has ended, once, by someone who has their roles", async () => {
    does(async (run) => {
      for (const item of ["room", "room"]) await run.call(book, { item }, { confirm: false });
      await run.call(book, { item: "broken" }, { confirm: false }).catch(() => {});
      return run.call(pay, { item: "bill" });
    });
    const cashier = { id: "ann", roles: ["cashier"] };
    const { confirmation } = await app.ask("organise a business trip", { principal: cashier });
    const { runId } = await app.confirm(confirmation!.id, { decision: "yes", principal: cashier });
    const undo = (...roles: string[]) => app.undo(runId, { reason: "Called off.", principal: { id: "uma", roles } });
    await expect(undo("undoer")).rejects.toMatchObject({ code: "forbidden" });
    const undone = await replayed(undo("undoer", "cashier"));
    expect([undone.status, await undo("admin")]).toEqual(["completed", undone]);
    expect(effects).toEqual(["book room", "book room", "pay bill", "undo bill", "undo room", "undo room"]);
  });

  it("wait for one yes when the turn was routed, and keep what was observed", async () => {
    let looks = 0;
    does(async (run) => {
      const day = await run.observe("day", () => new Date(Date.UTC(2030, 0, ++looks)));
      await Promise.all(["room", "seat"].map((item) => run.call(book, { item })));
      return `Day ${day.getUTCDate()}.`;
    });
    const waiting = await replayed(app.ask("organise a business trip", { principal: ann }));
    expect([waiting.confirmation?.calls.length, effects]).toEqual([2, []]);
    expect(await replayed(yes(waiting))).toMatchObject({ status: "completed", answer: "Day 1." });
    expect(effects).toEqual(["book room", "book seat"]);
  });

  it("meet their rules again after a yes, and are undone after a no, whatever the graph catches", async () => {
    does(async (run) => {
      await run.call(book, { item: "room" });
      return run.call(sign, { item: "form" }, { confirm: false }).catch(({ code }) => code);
    });
    const { confirmation } = await app.ask("Go", { ...named, principal: ann });
    expect((await replayed(app.confirm(confirmation!.id, { decision: "no", principal: ann }))).status).toBe(
      "cancelled",
    );
    expect(effects).toEqual(["book room", "undo room"]);
    const again = await app.ask("Go", { ...named, principal: ann });
    bench.isOpen = false;
    expect(await replayed(yes(again))).toMatchObject({ status: "completed", answer: "rule_violated" });
    bench.isOpen = true;
  });

  it.each([
    ["fails", (run: PatternContext) => run.call(book, { item: "broken" }), "tool_failed"],
    ["lacks its role", (run: PatternContext) => run.call(pay, { item: "bill" }), "forbidden"],
    ["has bad arguments", (run: PatternContext) => run.call(book, { item: 1 as never }), "invalid_arguments"],
    [
      "is of a foreign tool",
      (run: PatternContext) => run.call({ ...book, name: "other" }, { item: "" }),
      "pattern_failed",
    ],
  ])("are undone, the latest first, when one %s", async (_, last, code) => {
    does(async (run) => (await Promise.all(["room", "seat"].map((item) => run.call(book, { item })))) && last(run));
    expect(await replayed(app.ask("Go", { ...named, principal: ann }))).toMatchObject({
      status: "rolled_back",
      error: { code },
    });
    expect(effects).toEqual(["book room", "book seat", "undo seat", "undo room"]);
  });

  it("stop at a rejection, and leave an unknown outcome to a person", async () => {
    does(async (run) => {
      await run.call(hang, { item: "visa" }).catch(() => {});
      return run.call(book, { item: "room" }, { approval: { priority: "high" } }).catch(() => "Ignored.");
    });
    const doubt = await app.ask("Go", named);
    expect((await app.review(doubt.review!.id)).kind).toBe("unknown_outcome");
    const approval = await app.decide(doubt.review!.id, { decision: "approve" });
    expect(await app.review(approval.review!.id)).toMatchObject({ kind: "approval", priority: "high" });
    const stopped = await replayed(app.decide(approval.review!.id, { decision: "reject" }));
    expect([statuses(stopped), effects]).toEqual([["undo_failed", "refused"], []]);
  });

  it("are undone by a cancel, though a node never ends", async () => {
    const cancelling = new AbortController();
    does(async (run) => {
      await run.call(book, { item: "room" });
      cancelling.abort();
      await new Promise(() => {});
    });
    expect((await replayed(app.ask("Go", { ...named, signal: cancelling.signal }))).status).toBe("cancelled");
    expect(effects).toEqual(["book room", "undo room"]);
  });

  it("are only shown with planOnly", async () => {
    does((run) => run.call(book, { item: "room" }));
    expect([statuses(await replayed(app.ask("Go", { ...named, planOnly: true }))), effects]).toEqual([["planned"], []]);
  });
});

describe("a faulty graph", () => {
  it.each([
    ["throws", () => Promise.reject(new TypeError("x is not a function")), "x is not a function."],
    ["gives nothing", () => {}, "ended with no `answer`"],
    ["gives an empty text", () => " ", "Invalid answer: text"],
    [
      "gives a status that is the runtime's",
      () => ({ text: "Done.", status: "rolled_back" }),
      "Invalid answer: status",
    ],
    ["gives its own certainty", () => ({ text: "Done.", certainty: 100 }), "certainty"],
    ["interrupts", () => interrupt("Sure?"), "called interrupt()"],
  ])("is undone and explained when it %s", async (_, last, words) => {
    does(async (run) => (await run.call(book, { item: "room" })) && last());
    const { status, error } = await replayed(app.ask("Go", named));
    expect([status, error?.code, effects]).toEqual(["rolled_back", "pattern_failed", ["book room", "undo room"]]);
    expect(error?.message).toContain(words);
  });

  it("tells only the operator what it threw", async () => {
    const warned = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    does(() => Promise.reject(new Error("cannot open /srv/trips")));
    expect(JSON.stringify(await app.ask("Go", { ...named, principal: ann }))).not.toContain("/srv");
    expect(warned.mock.calls[0]?.[0]).toContain("/srv/trips");
    warned.mockRestore();
  });

  it("may be no graph at all", async () => {
    bench.graph = () => END as never;
    expect((await app.ask("Go", named)).error?.message).toContain("must return a StateGraph");
  });
});
