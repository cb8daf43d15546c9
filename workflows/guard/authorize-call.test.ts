import { expect, test } from "vitest";
import { z } from "zod";
import { testApp } from "../../testing/app.js";
import { until } from "../../testing/queue.js";
import { defineTool } from "../tool.js";
import { defineWorkflow } from "../workflow.js";
import type { ReviewOptions } from "../workflow-step.js";

const input = z.object({});
const tool = defineTool({ name: "look", description: "Look", effect: "read", input, run: () => ({}) });
const reviewed = (name: string, review: ReviewOptions) =>
  defineWorkflow({
    ...{ name, description: name, input },
    steps: [{ name: "look", tool, args: () => ({}), approval: () => true, review }],
  });
const app = await testApp({
  workflows: [
    reviewed("hurried", { onReject: "skip", expiresInMs: 1 }),
    reviewed("broken", { priority: () => Promise.reject(new Error("No priority")) }),
  ],
});

test("does not skip a step whose review expired", async () => {
  await app.execute("hurried", {});
  const result = await until(async () => (await app.recover())[0]);
  expect(result).toMatchObject({ status: "refused", error: { code: "review_expired" } });
});

test("opens the review although its priority's function fails", async () => {
  const { review } = await app.execute("broken", {});
  expect(await app.review(review!.id)).toMatchObject({ status: "open", priority: "medium" });
});
