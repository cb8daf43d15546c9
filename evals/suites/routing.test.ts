import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { crossValidatedBayes } from "./routing/naive-bayes.js";
import { suite } from "./routing.js";

it("measures patterns and workflows on the shipped sets, with the confusion", async () => {
  const data = fileURLToPath(new URL("../data", import.meta.url));
  const { cases, metrics, baselines, details } = await suite({ data, open: testApp, progress: () => {} });
  expect(cases).toBe(44);
  expect(metrics.accuracy).toBeGreaterThan(0.9);
  expect(baselines.accuracy).toBeGreaterThan(1 / 3);
  expect(details).toMatchObject({ confusion: { synthesizer: { synthesizer: 8 } } });
  expect(metrics.rightWorkflow).toBeGreaterThan(0.8);
  expect(metrics).toMatchObject({ wrongWorkflow: 0, falseMatches: 0 });
});

it("lets naive Bayes learn from the other rows, and never from the row that it labels", () => {
  const rows = [
    { text: "refund my order", label: "act" },
    { text: "refund this order", label: "act" },
    { text: "why is it late", label: "ask" },
    { text: "why is it blue", label: "ask" },
    { text: "why is it so", label: "seen only here" },
  ];
  expect(crossValidatedBayes(rows)).toEqual(["act", "act", "ask", "ask", "ask"]);
});
