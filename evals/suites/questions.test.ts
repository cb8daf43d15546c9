import { expect, it } from "vitest";
import { scriptedModel } from "../../models/scripted.js";
import { testApp } from "../../testing/app.js";
import { shippedData } from "../data-sets.js";
import { sampleQuestions } from "./questions/sample.js";
import { suite } from "./questions.js";

const data = shippedData();
const context = { data, open: testApp, progress() {} };

it("gives each side its own grade whichever is shown first, and shows no answerer the reference", async () => {
  const prompts: string[] = [];
  const model = scriptedModel(({ output, messages }) => {
    prompts.push(JSON.stringify(messages));
    if (output?.name === "reading") return { tasks: [{ request: "", to: "documents" }] };
    return output ? {} : "A wombat.";
  });
  const places = new Set<string>();
  const graderModel = scriptedModel(({ messages }) => {
    const place = /<reply a[^>]*>\nA wombat/.test(String(messages[0]?.content)) ? "a" : "b";
    places.add(place);
    const declines = { unsupported: [], answers: false, right: true };
    return { a: declines, b: declines, [place]: { unsupported: ["A wombat."], answers: true, right: false } };
  });
  const { cases, metrics, baselines } = await suite({ ...context, model, graderModel, limit: 25 });

  expect(metrics).toMatchObject({ right: cases, unsupportedSentences: 0 });
  expect(baselines).toMatchObject({ right: 0, unsupportedSentences: cases, unanswerableLeftUnanswered: 0 });
  expect([metrics.unanswerableLeftUnanswered, places.size]).toEqual([metrics.unanswerable, 2]);
  const handbook = (await sampleQuestions(data, 0, 25)).filter(({ set, reference }) => set === "handbook" && reference);
  expect(handbook.filter(({ reference }) => prompts.join().includes(reference))).toEqual([]);
});

it("draws samples that share no question", async () => {
  const both = [...(await sampleQuestions(data, 0, 100)), ...(await sampleQuestions(data, 100, 100))];
  const ids = both.filter(({ set }) => set === "handbook").map(({ asked }) => asked.id);
  expect([ids.length, new Set(ids).size]).toEqual([40, 40]);
});

it("says that it needs a model", async () => {
  await expect(suite(context)).rejects.toThrow("Add --model");
});
