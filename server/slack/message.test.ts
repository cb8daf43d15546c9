import { expect, test } from "vitest";
import type { Review } from "../../core/review.js";
import { reviewMessage } from "./message.js";

test.each([
  [9000, true],
  [9001, false],
])("with content of %i characters, offers approval: %s", (length, approvable) => {
  const review = { id: "a", runId: "b", status: "open", priority: "low", escalations: 0, summary: "x".repeat(length) };
  const { blocks } = reviewMessage({ review: review as Review });
  expect(JSON.stringify(blocks).includes('"action_id":"approve"')).toBe(approvable);
});

test("names who set a triggered run off", () => {
  const review = { status: "open", priority: "low", summary: "Pay", requestedBy: "trigger:pay", originator: "pat" };
  expect(JSON.stringify(reviewMessage({ review: review as Review }))).toContain(
    "asked by trigger:pay · set off by pat",
  );
});
