import { expect, test } from "vitest";
import { z } from "zod";
import { testApp } from "../testing/app.js";
import { press, sees, testBrowser } from "../testing/browser.js";
import { alice } from "../testing/desk.js";
import { keyFor, testServer } from "../testing/server.js";
import { workbench } from "../testing/workbench.js";

const { workflows, step, workflow, calls } = workbench();
const name = workflow(
  { name: "card", ask: { question: "Which card?", schema: z.enum(["visa", "amex"]) } },
  { name: "why", ask: { question: "Why?", schema: z.string() } },
  { name: "parcel", waitFor: { topic: "parcel.received", key: () => "<b>7</b>", timeoutMs: 86_400_000 } },
  { ...step("refund"), each: () => [1, 2] },
);
const app = await testApp({ workflows });
const { url } = await testServer(app);
const open = await testBrowser();

test("shows what a run waits for, takes the requester's replies, and follows it to its end", async () => {
  const run = await app.execute(name, {}, { principal: alice });
  const page = await open(`${url}/#/runs/${run.runId}`, { key: await keyFor(app, alice) });
  await press(page, "visa");
  await page.getByLabel("Your reply").fill("It arrived broken");
  await press(page, "Reply");
  await sees(page.getByRole("list", { name: "Waiting for" }), "parcel.received", "<b>7</b>", "until");
  await sees(page.getByRole("region", { name: "Path taken" }), "refund", "To come");

  await app.publish("parcel.received", {}, { key: "<b>7</b>" });
  await app.recover();
  await sees(page, "Answered by alice: visa", "Took a message from", "refund[1]");
  expect(calls(run)).toEqual(["refund", "refund"]);
});
