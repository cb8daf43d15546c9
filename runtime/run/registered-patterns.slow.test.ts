import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { START, StateGraph } from "@langchain/langgraph";
import { describe, expect, it } from "vitest";
import type { Result } from "../../core/result.js";
import { evaluate } from "../../evals/harness/evaluate.js";
import { offeredTools } from "../../server/clients/offered-tools.js";
import { appsOfTest, testApp } from "../../testing/app.js";
import { ROOT } from "../../testing/cli.js";
import { scratchFolder } from "../../testing/database.js";
import { NODE_FLAGS } from "../../testing/node-flags.js";
import { OwnState, ownBench } from "../../testing/own-patterns.js";
import { testServer } from "../../testing/server.js";
import { submit } from "../api/requests.js";
import { createFourfold, type Fourfold, servicesOf } from "../fourfold.js";
import type { FourfoldOptions } from "../options.js";

const bench = ownBench();
const { book, effects, does } = bench;
const patterns = [bench.pattern];
const named = { pattern: bench.pattern.name };
const app = await testApp({ patterns });

describe("a killed process", () => {
  it.each([
    ["inside room", "unknown_outcome"],
    ["after room", undefined],
  ])("makes each write once: %s", async (point, asked) => {
    const given = [(await appsOfTest()).database, join(scratchFolder(), "world")];
    const child = (...more: string[]) =>
      promisify(execFile)(process.execPath, [...NODE_FLAGS, "testing/crash/pattern-child.mjs", ...given, ...more], {
        cwd: ROOT,
      });
    await expect(child(point)).rejects.toMatchObject({ signal: "SIGKILL" });
    expect(JSON.parse((await child()).stdout)).toEqual({ asked, status: "completed", same: true });
    expect(readFileSync(given[1]!, "utf8")).toBe("room\nseat\n");
  });
});

describe("a graph with no end", () => {
  it("is stopped by its steps, by what it asks for, or by the budget, and is undone", async () => {
    does(async (run) => {
      for (await run.call(book, { item: "room" }); ; ) await run.observe("again", () => 1);
    });
    expect((await app.ask("Go", named)).error?.message).toContain("over 2000 things");
    does(async (run) => (await run.call(book, { item: "room" })) && new Promise(() => {}));
    const late = await app.ask("Go", { ...named, budget: { ms: 1000 } });
    expect(late).toMatchObject({ status: "rolled_back", error: { code: "budget_exceeded" } });
    expect([(await app.replay(late.runId)).same, effects]).toEqual([true, ["book room", "undo room"]]);
    bench.graph = () =>
      new StateGraph(OwnState)
        .addNode("spin", () => ({}))
        .addEdge(START, "spin")
        .addEdge("spin", "spin");
    expect((await app.ask("Go", named)).error?.message).toContain("took 1000 steps");
  });
});

it("does not write twice for a graph whose arguments differ each time", async () => {
  let passes = 0;
  does(async (run) => {
    await run.call(book, { item: `room ${++passes}` });
    return run.call(book, { item: "seat" }, { approval: true });
  });
  const { review } = await app.ask("Go", named);
  const lost = await app.decide(review!.id, { decision: "approve" });
  expect(await app.review(lost.review!.id)).toMatchObject({
    kind: "definition_changed",
    summary: expect.stringContaining("run.observe"),
  });
  expect((await app.decide(lost.review!.id, { decision: "reject" })).status).toBe("rolled_back");
  expect(effects).toEqual(["book room 1", "undo room 1"]);
});

describe("a deploy that removes the pattern", () => {
  async function afterDeploy() {
    const { database } = await appsOfTest();
    const under = async <T>(options: FourfoldOptions, work: (app: Fourfold) => Promise<T>): Promise<T> => {
      const deployed = await createFourfold({ ...options, database, worker: { handoverMs: 100 } });
      return work(deployed).finally(() => deployed.close().then(() => new Promise((done) => setTimeout(done, 150))));
    };
    does(
      async (run) => (await run.call(book, { item: "room" })) && run.call(book, { item: "seat" }, { approval: true }),
    );
    const decide = (options: FourfoldOptions, { review }: Result, decision: "approve" | "reject") =>
      under(options, (each) => each.decide(review!.id, { decision }));
    const lost = await decide({}, await under({ patterns }, (each) => each.ask("Go", named)), "approve");
    expect([lost.status, effects]).toEqual(["awaiting_review", ["book room"]]);
    return { lost, decide, under };
  }

  it("asks a person, and goes on once the pattern is back", async () => {
    const { lost, decide } = await afterDeploy();
    expect((await decide({ patterns }, lost, "approve")).status).toBe("completed");
    expect(effects).toEqual(["book room", "book seat"]);
  });

  it("undoes with any tool of the same name, and still lists the run", async () => {
    const { lost, decide, under } = await afterDeploy();
    expect((await decide({ tools: [book] }, lost, "reject")).status).toBe("rolled_back");
    expect(effects).toEqual(["book room", "undo room"]);
    expect((await under({}, (each) => each.runs(named))).items).toHaveLength(1);
  });
});

describe("the other ways in", () => {
  it("has it in HTTP, the chat models and the metrics", async () => {
    does(() => "Arranged.");
    const { read, send } = await testServer(app);
    expect(await read("/v1/ask", { json: { request: "Go", ...named } })).toMatchObject({
      ...named,
      answer: "Arranged.",
    });
    expect((await send("/v1/ask", { json: { request: "Go", pattern: "tirp" } })).status).toBe(400);
    expect((await read("/v1/discovery")).patterns).toMatchObject([{ name: "trip" }]);
    const json = { model: "fourfold-trip", messages: [{ role: "user", content: "Go" }] };
    expect((await read("/v1/chat/completions", { json })).choices[0].message.content).toBe("Arranged.");
    expect(await (await send("/metrics")).text()).toContain('pattern="trip",status="completed"');
  });

  it("offers it over MCP", async () => {
    const [ask] = offeredTools(app, { id: "agent", roles: [] }, false);
    expect(ask?.input().properties?.pattern).toMatchObject({ enum: ["trip"] });
    const reply = await ask?.call(
      { request: "Go", ...named },
      { signal: new AbortController().signal, run: async (each) => (await submit(servicesOf(app), each)).result },
    );
    expect(reply?.data).toMatchObject(named);
  });

  it("is evaluated with its writes stubbed", async () => {
    does(async (run) => (await run.call(book, { item: "room" }, { confirm: false })) && "Arranged.");
    const file = join(scratchFolder(), "cases.jsonl");
    const cases = ["trip", "tirp"].map((pattern) =>
      JSON.stringify({ request: "organise a business trip", pattern, expected: "Arranged" }),
    );
    writeFileSync(file, cases.join("\n"));
    const report = await evaluate(file, { patterns, tools: [book], database: "memory" });
    expect(report).toMatchObject({
      confusion: { trip: { trip: 1 } },
      results: [{ passed: true }],
      malformed: [{ line: 2 }],
    });
    expect(effects).toEqual([]);
  });
});
