import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { scriptedModel } from "../../models/scripted.js";
import { testApp } from "../../testing/app.js";
import { scratchFolder } from "../../testing/database.js";
import { isGoldCall } from "./orders/gold-call.js";
import { suite } from "./orders.js";

const context = { data: join(import.meta.dirname, "../data"), open: testApp, progress() {} };

it("reaches every gold call when the model gives it, and makes no wrong call without one", async () => {
  const { metrics } = await suite(context);
  expect(metrics).toMatchObject({ ceilingReached: 1, ceilingWrongUnconfirmed: 0, noModelWrongUnconfirmed: 0 });
  expect(metrics.noModelReached).toBeGreaterThan(0);
  expect(metrics.noModelReached).toBeLessThan(1);
});

it("counts a call that is made against the label, skips a misfit, and asks the user's model too", async () => {
  const order = JSON.parse(readFileSync(join(context.data, "bfcl-live/requests.jsonl"), "utf8").split("\n")[0]!);
  const rows = [
    order,
    { ...order, id: "mislabelled", call: null },
    { ...order, call: { ...order.call, misfit: true } },
  ];
  const data = scratchFolder();
  mkdirSync(join(data, "bfcl-live"));
  writeFileSync(join(data, "bfcl-live/requests.jsonl"), rows.map((row) => JSON.stringify(row)).join("\n"));
  const { cases, metrics } = await suite({ ...context, data, model: scriptedModel(() => ({ reply: "I cannot." })) });

  expect(cases).toBe(2);
  expect(metrics).toMatchObject({ noModelWrongUnconfirmed: 0.5, modelReached: 0, modelWrongUnconfirmed: 0 });
});

it.each([
  [{ city: "Oslo", guests: [{ age: 7 }] }, true],
  [{ city: "Christiania", guests: [{ age: 7 }], floor: 2, view: false }, true],
  [{ city: "oslo", guests: [{ age: 7 }] }, false],
  [{ city: "Oslo", guests: [{ age: 7 }, { age: 7 }] }, false],
  [{ city: "Oslo", guests: [{ age: 7 }], view: true }, false],
  [{ city: "Oslo" }, false],
])("takes %j for the gold call: %s", (args, expected) => {
  const order = {
    tools: [{ name: "book", parameters: { properties: { view: { default: false } } } }],
    call: { name: "book", args: { city: ["Oslo", "Christiania"], guests: [[{ age: [7] }]], floor: ["", 2] } },
  };
  expect(isGoldCall(order, { tool: "book", args })).toBe(expected);
});
