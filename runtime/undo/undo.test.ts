import { describe, expect, test } from "vitest";
import { z } from "zod";
import { verifyReceipt } from "../../index.js";
import { testApp } from "../../testing/app.js";
import { fail, workbench } from "../../testing/workbench.js";
import type { Tool } from "../../workflows/tool.js";
import { servicesOf } from "../fourfold.js";

const ann = { id: "ann", roles: ["till"] };
const uma = { id: "uma", roles: ["undoer", "till"] };
const reason = "It was the wrong order.";
const { step, workflow, workflows, calls } = workbench();

const seen: unknown[] = [];
const stumbles = new Map<string, () => never>();
const unanswered = (): never => {
  throw Object.assign(new Error("Gateway Timeout"), { status: 504 });
};
const flaky: Partial<Tool> = {
  undo(_input, _output, { runId, idempotencyKey }) {
    seen.push(idempotencyKey);
    stumbles.get(runId)?.();
  },
};

const plain = workflow(step("a"), step("look", { effect: "read" }), step("b", { roles: ["till"] }));
const typed = workflow(
  step(
    "a",
    {
      input: z.object({ on: z.iso.date().transform((day) => new Date(day)) }),
      run: () => new Map([["id", 7]]),
      undo: (input, output, { runId, principal }) => seen.push(input, output, runId, principal),
    },
    { args: () => ({ on: "2027-01-05" }) },
  ),
);
const mailing = workflow(step("a"), step("mail", { undo: undefined }));
const shaky = workflow(step("a"), step("b", flaky));
const keyed = workflow(step("a", { ...flaky, idempotent: true, retries: 0 }));
const failing = workflow(step("a"), step("b", flaky), step("c", { run: (_, { runId }) => stumble(runId) }));
const guarded = workflow(step("a", flaky, { review: { roles: ["finance"] } }));
const waiting = workflow(step("a"), step("b", {}, { approval: () => true }));
const rolledBack = workflow(step("a"), step("b", { run: fail }));
const app = await testApp({ workflows });

function stumble(runId: string): never {
  stumbles.set(runId, fail);
  return fail();
}
const run = (name: string) => app.execute(name, {}, { principal: ann });
const states = async (runId: string) => (await app.previewUndo(runId)).writes.map(({ state }) => state);

test("undoes the latest write first, once however many ask, in a run that is linked to the first", async () => {
  const first = await run(plain);
  const { runId } = first;
  expect((await app.previewUndo(runId)).writes).toMatchObject([{ name: "b", state: "undoable" }, { name: "a" }]);
  const [undone, twin] = await Promise.all([1, 2].map(() => app.undo(runId, { reason, principal: uma })));
  expect(undone).toMatchObject({ status: "completed", answer: `Run ${runId} is undone. Undone: "b", "a".` });
  expect([twin, await app.undo(runId, { reason })]).toEqual([undone, undone]);
  expect([calls(first), await states(runId)]).toEqual([
    ["a", "look", "b", "undo b", "undo a"],
    ["undone", "undone"],
  ]);

  const undoId = undone!.runId;
  const undoneBy = [{ runId: undoId, status: "completed" }];
  expect(await app.run(runId, { principal: ann })).toMatchObject({ result: first, undoneBy });
  expect(await app.run(undoId, { principal: uma })).toMatchObject({ undoes: runId, principalId: "uma" });
  const [theirs, its] = [await app.receipt(runId, { principal: ann }), await app.receipt(undoId)];
  expect([theirs, its]).toMatchObject([
    { parts: [], undoneBy: [{ ...undoneBy[0], log: its.log }] },
    { undoes: runId, request: { undo: { reason } } },
  ]);
  expect(JSON.stringify(theirs)).not.toContain(reason);
  expect(verifyReceipt(JSON.stringify(theirs), [servicesOf(app).key.pem]).ok).toBe(true);
  expect([(await app.replay(runId)).same, (await app.replay(undoId)).same, calls(first).length]).toEqual([
    true,
    true,
    5,
  ]);
  await expect(app.undo(undoId, { reason })).rejects.toThrow("is itself an undo");
});

test("gives the undo the values, the run and the requester that a rollback would", async () => {
  const { runId } = await run(typed);
  await app.undo(runId, { reason, principal: uma });
  expect(seen.slice(-4)).toEqual([{ on: new Date("2027-01-05") }, new Map([["id", 7]]), runId, ann]);
});

test("takes the role, the roles of the tools and reviews, and a reason", async () => {
  const [first, reviewed] = [await run(plain), await run(guarded)];
  for (const [{ runId }, principal, code] of [
    [first, ann, "forbidden"],
    [first, { id: "rex", roles: ["reviewer", "till"] }, "not_found"],
    [first, { id: "uma", roles: ["undoer"] }, "forbidden"],
    [reviewed, uma, "forbidden"],
  ] as const) {
    const caller = { principal: { id: principal.id, roles: [...principal.roles] } };
    await expect(app.previewUndo(runId, caller)).rejects.toMatchObject({ code });
    await expect(app.undo(runId, { reason, ...caller })).rejects.toMatchObject({ code });
  }
  await expect(app.undo(first.runId, { reason: " " })).rejects.toThrow("say why");
  expect([calls(first), calls(reviewed)]).toEqual([["a", "look", "b"], ["a"]]);
});

test("undoes nothing where one write cannot be undone, unless told to leave that", async () => {
  const first = await run(mailing);
  expect(await states(first.runId)).toEqual(["no_undo", "undoable"]);
  await expect(app.undo(first.runId, { reason })).rejects.toThrow(/Nothing was undone.*has no undo.*partial/);
  expect(calls(first)).toEqual(["a", "mail"]);
  const undone = await app.undo(first.runId, { reason, partial: true });
  expect(undone).toMatchObject({ status: "completed", steps: [{ status: "undone" }, { status: "completed" }] });
  expect(undone.answer).toMatch(/undone in part.*"mail".*is still in effect/);
  await expect(app.undo(first.runId, { reason })).rejects.toThrow("What is left");
});

test("refuses a run that has not ended, and one that has left nothing", async () => {
  await expect(app.undo((await run(waiting)).runId, { reason })).rejects.toMatchObject({ code: "not_ended" });
  await expect(app.undo((await run(rolledBack)).runId, { reason })).rejects.toThrow("nothing to undo");
});

describe("an undo that fails", () => {
  async function stumbled(name: string, how: () => never) {
    const first = await run(name);
    stumbles.set(first.runId, how);
    const asked = await app.undo(first.runId, { reason, principal: { ...uma, roles: [...uma.roles, "finance"] } });
    stumbles.delete(first.runId);
    return { first, asked, decide: (decision: "approve" | "reject") => app.decide(asked.review!.id, { decision }) };
  }

  test("holds up no other, and is tried again when a reviewer says so", async () => {
    const { first, asked, decide } = await stumbled(shaky, fail);
    expect(await app.review(asked.review!.id)).toMatchObject({ kind: "still_in_effect", priority: "urgent" });
    expect(await app.undo(first.runId, { reason })).toEqual(asked);
    expect(await decide("approve")).toMatchObject({ runId: asked.runId, status: "completed" });
    expect(calls(first)).toEqual(["a", "b", "undo b", "undo a", "undo b"]);
    expect((await app.replay(asked.runId)).same).toBe(true);
  });

  test("is not repeated by anyone if it may have been carried out", async () => {
    const { first, decide } = await stumbled(shaky, unanswered);
    expect(await decide("approve")).toMatchObject({ status: "failed", answer: expect.stringContaining("may still") });
    expect(await states(first.runId)).toEqual(["undo_unknown", "undone"]);
    await expect(app.undo(first.runId, { reason, partial: true })).rejects.toMatchObject({ code: "cannot_undo" });
    expect(calls(first)).toEqual(["a", "b", "undo b", "undo a"]);
  });

  test("is repeated under the same key by a later undo, if its tool is idempotent", async () => {
    const { first, decide } = await stumbled(keyed, unanswered);
    await decide("reject");
    await app.undo(first.runId, { reason });
    expect(seen.slice(-2)).toEqual(Array(2).fill(`${first.runId}:step:1:undo`));
    expect((await app.run(first.runId)).undoneBy).toMatchObject([{ status: "failed" }, { status: "completed" }]);
  });

  test("is shown only to a reviewer with the step's roles", async () => {
    const { asked } = await stumbled(guarded, fail);
    const shown = (...roles: string[]) => app.reviews({ runId: asked.runId, principal: { id: "rex", roles } });
    expect([await shown("reviewer"), await shown("reviewer", "finance")]).toMatchObject([
      { items: [] },
      { items: [{}] },
    ]);
  });
});

test("takes back what a failed rollback left, and not what it undid", async () => {
  const first = await app.decide((await run(failing)).review!.id, { decision: "reject" });
  stumbles.delete(first.runId);
  expect((await app.previewUndo(first.runId)).writes).toMatchObject([
    { name: "b", state: "undoable", note: expect.stringContaining("by hand") },
    { name: "a", state: "undone" },
  ]);
  expect((await app.undo(first.runId, { reason })).status).toBe("completed");
  expect(calls(first)).toEqual(["a", "b", "c", "undo b", "undo a", "undo b"]);
});
