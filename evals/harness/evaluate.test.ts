import { expect, test } from "vitest";
import { z } from "zod";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { caseFile } from "../../testing/case-file.js";
import { workbench } from "../../testing/workbench.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { compare, readBaseline } from "./compare.js";
import { evaluate } from "./evaluate.js";
import { html } from "./report/html.js";
import { junit } from "./report/junit.js";

const HOSTILE = '</summary><script>alert("x")</script> ]]> \u001b Who founded Atlantis?';
let writes = 0;
const refund = defineWorkflow({
  ...{ name: "refund_order", description: "Refund an order", examples: ["refund order 1042"] },
  input: z.object({ orderId: z.string() }),
  steps: [
    workbench().step("pay", { run: () => writes++ }, { approval: ({ input }) => Object(input).orderId === "2000" }),
  ],
});
const real = await testApp();
const { database } = servicesOf(real).settings;
await real.ingest([
  { id: "returns.md", title: "Returns", text: "Items may be returned within 30 days of delivery." },
  { id: "pay.md", title: "Salaries", text: "The salary of a director is 900 dollars.", roles: ["hr"] },
]);
const report = await evaluate(
  caseFile([
    {
      id: "right",
      request: "Within how many days may items be returned?",
      expected: "30 days",
      documents: "returns",
      pattern: "synthesizer",
    },
    {
      id: "wrong",
      request: "When may items be returned?",
      expected: "14 days",
      pattern: "reasoner",
      conversation: "c",
    },
    { id: "hidden", request: "What is the salary of a director?", principal: "guest", status: "abstained" },
    "{oops",
    { id: "paid", request: "refund order 1042", workflow: "refund_order", status: "completed" },
    { id: "held", request: "refund order 2000", status: "awaiting_review" },
    { id: "broken", request: "Do it", goal: "unknown", expected: "done" },
    { id: "bare", request: HOSTILE },
  ]),
  { database, workflows: [refund] },
);

test("grades each case on the user's documents, and goes on past a malformed one and a failing one", () => {
  expect(Object.fromEntries(report.results.map(({ id, passed }) => [id, passed]))).toEqual({
    right: true,
    wrong: false,
    hidden: true,
    paid: true,
    held: true,
    broken: false,
    bare: null,
  });
  expect(report.malformed).toMatchObject([{ line: 4 }]);
  expect(report.metrics).toMatchObject({
    accuracy: 4 / 6,
    routingAccuracy: 0.5,
    citationSupport: 1,
    errorRate: 1 / 7,
    rightAbstentionRate: 1,
  });
  expect(report.confusion).toEqual({ synthesizer: { synthesizer: 1 }, reasoner: { synthesizer: 1 } });
  expect(Object.keys(report.intervals)).toEqual(Object.keys(report.metrics));
  expect(report.intervals.ece?.n).toBe(3);
});

test("leaves no write, run, review or conversation behind", async () => {
  const counts = ["runs", "reviews", "conversation_turns"].map((table) => `(select count(*) from fourfold.${table})`);
  expect(await servicesOf(real).db.query(`select ${counts.join(" + ")} as rows`)).toEqual([{ rows: 0 }]);
  expect(writes).toBe(0);
});

test("writes a page that loads nothing, and keeps users' text as text there and in JUnit", () => {
  for (const text of [html(report), junit(report)]) {
    expect(text).toContain("&#60;script&#62;");
    for (const unsafe of ["<script", "]]>", "\u001b", "href=", "src=", "NaN", "undefined"])
      expect(text).not.toContain(unsafe);
  }
  expect(html(report).match(/<svg/g)).toHaveLength(2);
  expect(junit(report)).toContain('tests="8" failures="1" errors="2" skipped="1"');
});

test("calls it a regression when shared cases break, and not when new ones fail", () => {
  const baseline = (passed: Record<string, boolean>) => ({
    metrics: {},
    results: Object.entries(passed).map(([id, passed]) => ({ id, passed })),
  });
  expect(compare(report.results, baseline({ right: true }))).toMatchObject({ shared: 1, regressed: false });
  expect(compare(report.results, baseline({ right: true, wrong: true }))).toMatchObject({
    broken: ["wrong"],
    regressed: true,
  });
  expect(compare(report.results, baseline({ right: true, wrong: true }), 0.5).regressed).toBe(false);
});

test("refuses a baseline that could never fail", async () => {
  await expect(readBaseline(caseFile(JSON.stringify(report)), [])).rejects.toThrow(/none of these labelled cases/);
});
