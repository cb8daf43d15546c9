import { setTimeout as pause } from "node:timers/promises";
import { beforeAll, describe, expect, it } from "vitest";
import type { Result } from "../../core/result.js";
import type { Review } from "../../core/review.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { fail, hang, workbench } from "../../testing/workbench.js";

const { workflows, step, workflow, calls } = workbench();
const held = { approval: () => true };
let app: Fourfold;
beforeAll(async () => {
  app = await testApp({ workflows });
});

const reviewOf = (result: Result): Promise<Review> => app.review(result.review!.id);
const decide = (result: Result, decision: "approve" | "reject"): Promise<Result> =>
  app.decide(result.review!.id, { decision, principal: { id: "rita", roles: ["reviewer"] } });

describe("an approval", () => {
  let price = 0;
  let inStock = true;
  const buy = workflow(
    step("a"),
    step(
      "b",
      { run: (input) => input },
      {
        ...held,
        args: () => ({ price: ++price }),
        require: [{ name: "it is in stock", check: () => inStock }],
        review: { priority: "urgent" },
      },
    ),
  );

  it("covers the exact arguments that were shown", async () => {
    const waiting = await app.execute(buy);
    const review = await reviewOf(waiting);
    expect([waiting.status, review.priority, calls(waiting)]).toEqual(["awaiting_review", "urgent", ["a"]]);
    const { status, steps } = await decide(waiting, "approve");
    expect([status, steps[1]?.output]).toEqual(["completed", review.action?.args]);
    expect(steps[1]?.checks.at(-1)).toEqual({ kind: "approval", name: "approved by rita", passed: true });
  });

  it("does not excuse a precondition that has since become false", async () => {
    const waiting = await app.execute(buy);
    inStock = false;
    const result = await decide(waiting, "approve");
    inStock = true;
    expect([result.status, result.error?.code, calls(result)]).toEqual([
      "rolled_back",
      "precondition_failed",
      ["a", "undo a"],
    ]);
  });

  it("runs the step once when two reviewers approve together", async () => {
    const waiting = await app.execute(buy);
    const outcomes = await Promise.allSettled([decide(waiting, "approve"), decide(waiting, "approve")]);
    expect(outcomes.filter(({ status }) => status === "rejected")).toMatchObject([
      { reason: { code: "already_decided" } },
    ]);
    expect(calls(waiting)).toEqual(["a", "b"]);
  });

  const twice = workflow(step("look", { effect: "read" }), step("a", {}, held), step("b", {}, held));
  it("resumes where it waited, twice in one run, and nothing earlier runs again", async () => {
    const second = await decide(await app.execute(twice), "approve");
    expect([second.status, calls(second)]).toEqual(["awaiting_review", ["look", "a"]]);
    expect(calls(await decide(second, "approve"))).toEqual(["look", "a", "b"]);
  });

  it("when rejected, refuses before any write and rolls back after one", async () => {
    const early = await decide(await app.execute(twice), "reject");
    expect([early.status, early.error?.code, calls(early)]).toEqual(["refused", "review_rejected", ["look"]]);
    const late = await decide(await app.execute(buy), "reject");
    expect([late.status, calls(late)]).toEqual(["rolled_back", ["a", "undo a"]]);
  });

  it("is withdrawn by a cancel, which undoes the earlier steps", async () => {
    const result = await app.cancel((await app.execute(buy)).runId);
    expect([result.status, calls(result)]).toEqual(["cancelled", ["a", "undo a"]]);
  });

  const brief = workflow(step("a"), step("b", {}, { ...held, review: { expiresInMs: 1 } }));
  it("counts as rejected once it has expired", async () => {
    await app.execute(brief);
    await pause(20);
    expect(await app.recover()).toMatchObject([{ status: "rolled_back", error: { code: "review_expired" } }]);
  });
});

describe("a write whose outcome is unknown", () => {
  const reset = new TypeError("fetch failed", { cause: Object.assign(new Error("reset"), { code: "ECONNRESET" }) });
  const timesOut = (): string =>
    workflow(step("a"), step("b", { idempotent: true, timeoutMs: 20, run: hang }), step("c"));
  const [first, second] = [timesOut(), timesOut()];
  const cutOff = workflow(step("a", { run: () => Promise.reject(reset) }), step("b", { run: fail }));

  it("goes on without being repeated when a person finds that it happened", async () => {
    const waiting = await app.execute(first);
    expect(await reviewOf(waiting)).toMatchObject({
      kind: "unknown_outcome",
      summary: expect.stringMatching(/"b".*may or may not.*Still in effect: "a"/),
      expiresAt: null,
    });
    const result = await decide(waiting, "approve");
    expect([result.status, calls(result)]).toEqual(["completed", ["a", "b", "c"]]);
  });

  it("rolls the rest back when a person finds that it did not", async () => {
    const result = await decide(await app.execute(second), "reject");
    expect([result.status, calls(result)]).toEqual(["rolled_back", ["a", "b", "undo a"]]);
  });

  it("includes one whose connection broke, and is not undone without its output", async () => {
    const result = await decide(await app.execute(cutOff), "approve");
    expect([(await reviewOf(result)).kind, calls(result)]).toEqual(["still_in_effect", ["a", "b"]]);
    expect((await decide(result, "approve")).status).toBe("failed");
  });
});

describe("what a rollback leaves behind", () => {
  const mailed = workflow(step("a"), step("mail", { undo: undefined }), step("c", {}, { verify: () => false }));
  it.each(["approve", "reject"] as const)("is named, and never called rolled back after %s", async (decision) => {
    const waiting = await app.execute(mailed, { to: "ann" });
    expect(calls(waiting)).toEqual(["a", "mail", "c", "undo c", "undo a"]);
    expect((await reviewOf(waiting)).details).toMatchObject({ inEffect: [{ step: "mail", args: { to: "ann" } }] });
    expect(await decide(waiting, decision)).toMatchObject({ status: "failed", error: { code: "still_in_effect" } });
  });

  const keys: string[] = [];
  const stubborn = workflow(
    step("a", { undo: (_, __, { idempotencyKey }) => keys.push(idempotencyKey) < 3 && fail() }),
    step("b", { run: fail }),
  );
  it("has a failed undo tried again at each approval, under one key", async () => {
    const again = await decide(await app.execute(stubborn), "approve");
    expect(again.answer).toMatch(/"a" .* is still in effect.*The service is down/);
    expect((await decide(again, "approve")).status).toBe("rolled_back");
    expect(keys).toEqual([keys[0], keys[0], keys[0]]);
  });

  const hungUndo = workflow(step("a", { timeoutMs: 50, undo: hang }), step("b", { run: fail }));
  it("never has an undo repeated that may have worked and is not idempotent", async () => {
    const result = await decide(await app.execute(hungUndo), "approve");
    expect([result.status, calls(result)]).toEqual(["failed", ["a", "b", "undo a"]]);
  });
});

it("replays every ended run above to the same result, and calls no tool", async () => {
  for (const run of (await app.runs({ limit: 200 })).items.filter(({ status }) => status !== "awaiting_review")) {
    const before = calls(run);
    expect((await app.replay(run.runId)).difference).toBeUndefined();
    expect(calls(run)).toEqual(before);
  }
});
