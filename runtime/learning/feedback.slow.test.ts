import { expect, test } from "vitest";
import { collect, testApp } from "../../testing/app.js";
import { runCli } from "../../testing/cli.js";
import { plannerBench } from "../../testing/planner-bench.js";
import { call, plan } from "../../testing/scripted-planner.js";
import { scriptedReasoner } from "../../testing/scripted-reasoner.js";
import { keyFor, testServer } from "../../testing/server.js";
import { fail, workbench } from "../../testing/workbench.js";
import { servicesOf } from "../fourfold.js";
import { feedbackCases } from "./feedback-cases.js";
import { stepReport } from "./step-report.js";
import { trainingExamples } from "./training-examples.js";

const [ann, bob] = [
  { id: "ann", roles: [] },
  { id: "bob", roles: [] },
];
const { workflows, workflow, step } = workbench();
const flaky = workflow(step("pay"), step("ship", { run: (input) => (Object(input).breaks ? fail() : {}) }));
const app = await testApp({ model: scriptedReasoner(() => "18"), workflows });
const { db, settings } = servicesOf(app);
const reasoned = async (request: string) => (await app.ask(request, { pattern: "reasoner", principal: ann })).runId;
const caseOf = async (runId: string) => (await collect(feedbackCases(db))).find(({ id }) => id === runId);
const exported = async (request: string) =>
  (await collect(trainingExamples(db))).filter(({ messages }) => messages[0]?.content === request);

test("takes feedback from a run's principal and from an admin, whose word counts, and from nobody else", async () => {
  const runId = await reasoned("Whose word?");
  await expect(app.feedback(runId, { verdict: "right", principal: bob })).rejects.toMatchObject({ code: "not_found" });
  await app.feedback(runId, { verdict: "wrong", answer: "81" });
  await app.feedback(runId, { verdict: "right", principal: ann });
  expect(await caseOf(runId)).toMatchObject({ request: "Whose word?", expected: "81", principal: ann });
  expect(await exported("Whose word?")).toEqual([]);
});

test("refuses feedback that says nothing, or names a document that its giver cannot read", async () => {
  const runId = await reasoned("Empty?");
  await app.ingest([{ id: "secret", text: "Hidden.", roles: ["hr"] }]);
  await expect(app.feedback(runId, { note: "Hm." })).rejects.toMatchObject({ code: "invalid_input" });
  await expect(app.feedback(runId, { documents: ["secret"], principal: ann })).rejects.toMatchObject({
    code: "not_found",
  });
});

test("exports a right reasoner run for fine-tuning, until the verdict is changed", async () => {
  const runId = await reasoned("How many?");
  await app.feedback(runId, { verdict: "right", principal: ann });
  expect(await exported("How many?")).toEqual([
    {
      messages: [
        { role: "user", content: "How many?" },
        { role: "assistant", content: "- Add up what is given.\n\n18" },
      ],
    },
  ]);
  await app.feedback(runId, { verdict: "wrong", principal: ann });
  expect([await exported("How many?"), await caseOf(runId)]).toEqual([[], undefined]);
});

test("learns nothing from a run whose content has been erased", async () => {
  const runId = await reasoned("Erased?");
  await app.feedback(runId, { verdict: "right" });
  await db.query("delete from fourfold.payloads where run_id = $1", [runId]);
  expect([await exported("Erased?"), await caseOf(runId)]).toEqual([[], undefined]);
});

test("turns a pattern correction, given over HTTP or on the command line, into a case", async () => {
  const [first, second] = [await reasoned("Where?"), await reasoned("When?")];
  const { send } = await testServer(app);
  const sent = { key: await keyFor(app, ann), json: { pattern: "synthesizer" } };
  expect((await send(`/v1/runs/${first}/feedback`, sent)).status).toBe(204);
  const env = { FOURFOLD_DATABASE: settings.database };
  await runCli(["feedback", second, "wrong", "--pattern", "planner"], { env });
  const lines = (await runCli(["learn", "cases"], { env })).stdout.split("\n", 2);
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { request: "When?", pattern: "planner" },
    { request: "Where?", pattern: "synthesizer" },
  ]);
});

test("reports the step that fails first, and the one that had to be undone", async () => {
  await app.execute(flaky, {});
  await app.feedback((await app.execute(flaky, { breaks: true })).runId, { verdict: "wrong" });
  expect(await stepReport(db, 1)).toMatchObject([
    {
      workflow: flaky,
      step: "ship",
      calls: 2,
      failed: 1,
      ratedWrong: 1,
      findings: expect.arrayContaining(["failing"]),
    },
    { step: "pay", calls: 2, failed: 0, undone: 1 },
  ]);
});

test("shows the planner a right plan for a like goal, and never another principal's", async () => {
  const bench = plannerBench();
  const planner = await testApp(bench.options);
  const play = (request: string, key: string, principal?: typeof ann) =>
    bench.play(planner, [{ plans: [plan(call("set", { key }))] }], { request, principal });
  const recalls = async (request: string, principal?: typeof ann) => {
    await play(request, "other", principal);
    return JSON.stringify(bench.requests()).includes("room-of-ann");
  };
  const { runId } = await play("Book meeting room 4 for Monday", "room-of-ann", ann);
  expect(await recalls("Book meeting room 7 for Friday", ann)).toBe(false);
  await planner.feedback(runId, { verdict: "right", principal: ann });
  expect(await recalls("Book meeting room 7 for Friday", ann)).toBe(true);
  expect(await recalls("Water the plants", ann)).toBe(false);
  expect(await recalls("Book meeting room 7 for Friday", bob)).toBe(false);
  expect(await recalls("Book meeting room 7 for Friday")).toBe(false);
});
