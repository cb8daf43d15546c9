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
