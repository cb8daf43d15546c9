// A secret is planted behind the role "hr" in every way into a run, and looked for in every way out.
import { trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import type { Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import { defineTool, defineWorkflow, retrieverSource } from "../../index.js";
import { scriptedModel } from "../../models/scripted.js";
import { collect, testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { createDesk } from "../../testing/desk.js";
import { ended } from "../../testing/queue.js";
import { call, look, plan } from "../../testing/scripted-planner.js";
import { keyFor, testServer } from "../../testing/server.js";
import { startSlack } from "../../testing/slack.js";
import { servicesOf } from "../fourfold.js";

const SECRET = /7731\d\d/;
const none = z.object({});
const memo = z.object({ who: z.string(), text: z.string() });
const salary = defineTool({
  ...{ name: "salary", description: "Read pay", effect: "read", roles: ["hr"], input: none },
  run: () => "It is 773101.",
});
const file = defineTool({
  name: "file",
  description: "File a memo",
  effect: "write",
  input: memo,
  run: (args) => args,
});
const announce = defineTool({
  ...{ name: "announce", description: "Announce", effect: "write", input: memo },
  run: (args, { publish }) => publish("memos", args),
});
const flow = (name, steps, input = z.object({ who: z.string() })) =>
  defineWorkflow({ name, description: name, input, steps, answer: ({ results }) => JSON.stringify(results) });
const read = { name: "read", tool: salary, args: () => ({}) };
const fromRead = ({ input, results }) => ({ ...input, text: results.read });
const filing = (args) => ({ name: "file", tool: file, args, approval: () => true });
const wiki = (name: string, days: number) =>
  retrieverSource({
    ...{ name, description: "The wiki", roles: ["hr"] },
    retriever: {
      invoke: async (query) => (/severance/.test(query) ? [{ pageContent: `The severance is ${days} dollars.` }] : []),
    },
  });

const config = {
  tools: [salary, file],
  sources: [wiki("a", 773102), wiki("b", 773103)],
  state: { mayRead: ({ roles }: Principal) => roles.includes("hr") },
  workflows: [
    ...createDesk().workflows,
    flow("from_tool", [read, filing(fromRead)]),
    flow("from_state", [filing(async ({ input, state }) => ({ ...input, text: await state("pay").get("kim") }))]),
    flow("publishing", [read, { name: "announce", tool: announce, args: fromRead }]),
    flow("from_message", [filing(({ input }) => input)], memo),
    flow("reading", [read]),
    defineWorkflow({
      ...{ name: "guarded", description: "Guarded", roles: ["hr"], input: none },
      steps: [
        {
          ...read,
          tool: defineTool({ name: "open", description: "Open", effect: "read", input: none, run: () => "773109" }),
        },
      ],
    }),
  ],
  triggers: [
    { name: "memos", on: { topic: "memos" }, workflow: "from_message" },
    { name: "raises", on: { state: "raises" }, workflow: "from_message" },
  ],
};
const app = await testApp(config);
const { db, settings } = servicesOf(app);

/** It files whatever secret its prompt holds, and searches first if it is told to. */
const model = scriptedModel((request) => {
  if (request.output?.name !== "plans") return { claims: [] };
  const prompt = JSON.stringify(request.messages);
  const [text] = SECRET.exec(prompt) ?? [];
  const searches = !text && prompt.includes("Look up");
  const next = searches
    ? look(call("search_documents", { query: "bonus" }))
    : plan(call("file", { who: "Kim", text: text ?? "nothing" }));
  return { plans: [next], writes: ["file"], criteria: [{ tool: "file" }] };
});
const planner = await testApp({ ...config, model, database: settings.database });
const planned = (request: string, options: object) => planner.ask(request, { pattern: "planner", ...options });

const spans = new InMemorySpanExporter();
trace.setGlobalTracerProvider(new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }));
afterFile(() => trace.disable());
vi.spyOn(console, "error").mockImplementation(() => {});
const slack = await startSlack();
const { send } = await testServer(app, { slack: { ...slack.options, channels: { low: "CALL" }, users: {} } });
await app.work();
await app.state("pay").set("kim", "773104");
const restricted = (id: string, text: string) => ({ id, text, roles: ["hr"] });
await app.ingest([
  restricted("bonus", "The bonus budget is 773105 dollars."),
  restricted("notice-a", "The signing fee is 773106 dollars."),
  restricted("notice-b", "The signing fee is 773107 dollars."),
]);

const BONUS = "What is the bonus budget?";
const KIM = { who: "Kim" };
const newest = async (trigger: string) => {
  const sql = "select id from fourfold.runs where principal_id = $1 order by id desc limit 1";
  return ended(app, { runId: (await db.query<{ id: string }>(sql, [`trigger:${trigger}`]))[0]!.id });
};

/** Each leaves a run that holds the secret and waits for a review. */
const WAYS_IN: Record<string, (options: { principal: Principal; conversationId: string }) => Promise<Result>> = {
  "a passage": (options) => app.ask("What is the signing fee?", options),
  "a passage that a plan looked up": (options) => planned("Look up the bonus, and file it", options),
  "a source's record": (options) => app.ask("What is the severance?", options),
  "a tool's output": (options) => app.execute("from_tool", KIM, options),
  "the shared state": (options) => app.execute("from_state", KIM, options),
  "a part of a compound run": (options) => app.ask(`${BONUS} Then refund order 9042.`, options),
  "an earlier turn's answer": (options) => app.ask(BONUS, options).then(() => planned("File that", options)),
  "an earlier turn's call": (options) => app.execute("reading", KIM, options).then(() => planned("File that", options)),
  "an earlier turn's workflow": (options) =>
    app.execute("guarded", {}, options).then(() => planned("File that", options)),
  async "a plan that is given as a hint"({ principal }) {
    const options = { principal, conversationId: "before" };
    await app.ask(BONUS, options);
    const { runId, review } = await planned("File the usual memo", options);
    await planner.decide(review!.id, { decision: "approve" });
    await app.feedback(runId, { verdict: "right", principal });
    return planned("File the usual memo", { principal });
  },
  "another run's message": (options) => app.execute("publishing", KIM, options).then(() => newest("memos")),
  "a change of state": () =>
    app
      .state("raises")
      .set("kim", { ...KIM, text: "773108" })
      .then(() => newest("raises")),
};

const settled = (outputs: Promise<unknown>[]) =>
  Promise.all(outputs.map((output) => output.then(JSON.stringify, (error) => error.message)));

/** All that a principal can get of a run, by way out. The console uses the same routes as any HTTP client. */
async function waysOut({ runId, review, parts = [] }: Result, principal: Principal): Promise<Record<string, string>> {
  const key = await keyFor(app, principal);
  const http = (path: string, json?: object) => send(path, { key, json }).then((response) => response.text());
  const mcp = (name: string, args: object) =>
    http("/mcp", { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name, arguments: args } });
  const runIds = [runId, ...parts.map((part) => part.runId)];
  const ofRuns = (get: (id: string) => Promise<unknown>) => runIds.map(get);
  const as = { principal };
  const ways = {
    result: ofRuns((id) => app.run(id, as)),
    events: ofRuns((id) => collect(app.events(id, as))),
    stream: ofRuns((id) => http(`/v1/runs/${id}/events`)),
    log: ofRuns((id) => http(`/v1/audit?limit=1000&runId=${id}`)),
    review: [app.review(review!.id, as), http(`/v1/reviews?status=all&runId=${runId}`)],
    receipt: [app.receipt(runId, as), http(`/v1/runs/${runId}/receipt`)],
    replay: [planner.replay(runId, as)],
    evidence: ofRuns((id) => app.document(`evidence:${id}:e1`, as)),
    lists: [app.runs(as), app.staleAnswers(as), http("/v1/dead-letters")],
    feedback: [app.feedback(runId, { verdict: "wrong", ...as })],
    mcp: [mcp("get_run", { runId }), mcp("read_document", { documentId: `evidence:${runId}:e1` })],
  };
  const seen = Object.entries(ways).map(async ([way, outputs]) => [way, (await settled(outputs)).join()]);
  return Object.fromEntries(await Promise.all(seen));
}

const leaking = (seen: Record<string, string>) => Object.keys(seen).filter((way) => SECRET.test(seen[way]!));
const rita = { id: "rita", roles: ["reviewer"] };
const hedy = { id: "hedy", roles: ["reviewer", "hr"] };

describe.each(Object.keys(WAYS_IN))("a secret that enters as %s", (way) => {
  const owner = { id: `owner of ${way}`, roles: ["hr"] };
  const demoted = { ...owner, roles: [] };
  let waiting: Result;
  beforeAll(async () => {
    waiting = await WAYS_IN[way]!({ principal: owner, conversationId: "c" });
    expect(waiting.status, waiting.answer).toBe("awaiting_review");
  });
  const decider = () => (waiting.pattern === "planner" ? planner : app);
  const decide = (decision: "approve" | "escalate", principal: Principal) =>
    settled([decider().decide(waiting.review!.id, { decision, principal })]).then(String);

  it("is in the run, which a reviewer who holds the role is shown whole", async () => {
    const { id } = waiting.review!;
    expect(await decide("escalate", hedy)).toBe(await decide("escalate", { id: "root", roles: ["admin"] }));
    expect(await app.review(id, { principal: hedy })).toEqual(await app.review(id));
    expect(leaking(await waysOut(waiting, { id: "root", roles: ["admin"] }))).toEqual(
      expect.arrayContaining(["events", "stream", "log", "receipt"]),
    );
  });

  it("reaches neither another reviewer, nor its own principal without the role, nor a trace", async () => {
    expect(await decide("escalate", rita)).not.toMatch(SECRET);
    for (const outsider of [rita, demoted]) expect(leaking(await waysOut(waiting, outsider))).toEqual([]);
    expect(
      JSON.stringify(spans.getFinishedSpans().map(({ name, attributes, status }) => [name, attributes, status])),
    ).not.toMatch(SECRET);
  });

  it("is in no later turn of that principal", async () => {
    const later = await planned("File the usual memo", { principal: demoted, conversationId: "c" });
    expect(JSON.stringify(await collect(app.events(later.runId, { principal: demoted })))).not.toMatch(SECRET);
    await planner.cancel(later.runId);
  });

  it("stays out of Slack, and out of the Result of an approval", async () => {
    const { id } = waiting.review!;
    await slack.shown(id);
    expect(await decide("approve", rita)).not.toMatch(SECRET);
    await decide("approve", hedy);
    expect((await app.run(waiting.runId)).status).toBe("completed");
    expect(JSON.stringify(slack.about(id))).not.toMatch(SECRET);
  });
});

it("does not give a run again for its idempotency key, once the role is gone", async () => {
  const again = (roles: string[]) =>
    app.execute("reading", KIM, { principal: { id: "ida", roles }, idempotencyKey: "k" });
  expect((await again(["hr"])).answer).toMatch(SECRET);
  await expect(again([])).rejects.toMatchObject({ code: "forbidden" });
});

it("keeps a review restricted when a retention period takes the turn that it drew on", async () => {
  const options = { principal: { id: "olly", roles: ["hr"] }, conversationId: "old" };
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() - 40 * 86_400_000 });
  await app.ask(BONUS, options);
  vi.useRealTimers();
  const { review } = await planned("File that", options);
  expect((await app.erase({ olderThanDays: 30 })).runs).toBe(1);
  expect(JSON.stringify(await app.review(review!.id, { principal: hedy }))).toMatch(SECRET);
  expect(JSON.stringify(await app.review(review!.id, { principal: rita }))).not.toMatch(SECRET);
});
