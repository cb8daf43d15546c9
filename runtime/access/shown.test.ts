import { describe, expect, it } from "vitest";
import { z } from "zod";
import { defineTool, defineWorkflow } from "../../index.js";
import { collect, testApp } from "../../testing/app.js";
import { alice, bob, carol, createDesk } from "../../testing/desk.js";
import { keyFor, testServer } from "../../testing/server.js";
import { startSlack } from "../../testing/slack.js";
import { servicesOf } from "../fourfold.js";

const input = z.object({ orderId: z.string() });
const total = defineTool({
  name: "total",
  description: "Total",
  effect: "read",
  roles: ["support"],
  input,
  run: () => 240,
});
const pay = defineTool({
  ...{ name: "pay", description: "Pay", effect: "write", roles: ["support"], timeoutMs: 50 },
  input: input.extend({ amount: z.number().optional() }),
  run: ({ orderId }) => (orderId === "lost" ? new Promise(() => {}) : { paid: true }),
});
const flow = (name, ...steps) => defineWorkflow({ name, description: name, input, steps });
const lookUp = { name: "total", tool: total, args: ({ input }) => input };
const paying = { name: "pay", tool: pay, args: ({ input }) => input, approval: () => true };
const workflows = [
  ...createDesk().workflows,
  flow("in_full", lookUp, { ...paying, args: ({ input, results }) => ({ ...input, amount: results.total }) }),
  flow("as_typed", lookUp, paying),
  flow("at_once", { ...paying, args: ({ input }) => ({ ...input, amount: 5 }), approval: undefined }),
  flow("by_finance", { ...paying, review: { roles: ["finance"] } }),
];
const app = await testApp({ workflows });
const slack = await startSlack();
const { send } = await testServer(app, {
  slack: { ...slack.options, channels: { low: "CSUPPORT" }, roles: ["support"], users: {} },
});
const open = async (workflow: string, orderId = "7", principal = alice) =>
  (await app.execute(workflow, { orderId }, { principal })).review!.id;

describe("a reviewer who lacks a tool's role", () => {
  it("sees the arguments that the requester gave, is told that the rest is withheld, and can still decide", async () => {
    const id = await open("in_full");
    expect(await app.review(id, { principal: carol })).toMatchObject({
      withheld: true,
      action: { tool: "pay", args: { orderId: "7", amount: "(withheld)" } },
    });
    expect(await app.review(id, { principal: bob })).toEqual(await app.review(id));
    expect(await app.decide(id, { decision: "approve", principal: carol })).toMatchObject({
      status: "completed",
      answer: expect.stringContaining("not shown"),
      steps: [{ status: "completed" }, { status: "completed" }],
    });
  });

  it("sees a review whole that holds nothing else", async () => {
    const id = await open("as_typed");
    const { request: _request, editable: _editable, ...whole } = await app.review(id);
    expect(await app.review(id, { principal: carol })).toEqual(whole);
  });

  it("sees the arguments and the key of the very call whose outcome is unknown", async () => {
    expect(await app.review(await open("at_once", "lost"), { principal: carol })).toMatchObject({
      action: { args: { orderId: "lost", amount: 5 } },
      details: { idempotencyKey: expect.any(String) },
    });
  });

  it("is shown no more by a process whose config lacks the tool, also of a review that was stored with no label", async () => {
    const id = await open("in_full");
    const { db, settings } = servicesOf(app);
    await db.query(
      `update fourfold.payloads p set body = (body::jsonb - 'label')::text from fourfold.reviews v
       where v.id = $1 and (p.run_id, p.seq) = (v.run_id, v.seq)`,
      [id],
    );
    for (const each of [app, await testApp({ database: settings.database })]) {
      expect(await each.review(id, { principal: carol })).toMatchObject({ withheld: true });
      expect(await each.review(id, { principal: bob })).toMatchObject({ action: { args: { amount: 240 } } });
    }
  });
});

describe("review.roles", () => {
  const fay = { id: "fay", roles: ["reviewer", "finance"] };

  it("keeps a review from other reviewers, also across pages, and from a requester who is one", async () => {
    const [first, plain, last] = [
      await open("by_finance"),
      await open("refund_order", "91"),
      await open("by_finance", "8", bob),
    ];
    const listed = async (principal, cursor?: string) => {
      const { items, next } = await app.reviews({ principal, cursor, limit: 1 });
      return [...items.map(({ id }) => id), ...(next ? await listed(principal, next) : [])];
    };
    expect((await listed(fay)).slice(-3)).toEqual([first, plain, last]);
    expect(await listed(carol)).toEqual((await listed(fay)).filter((id) => id !== first && id !== last));
    await expect(app.decide(first, { decision: "reject", principal: carol })).rejects.toMatchObject({
      code: "not_found",
    });
    await expect(app.decide(last, { decision: "reject", principal: bob })).rejects.toThrow("role finance");
    expect(await app.decide(first, { decision: "approve", principal: fay })).toMatchObject({ status: "completed" });
  });

  it("must name a role", () => {
    expect(() => flow("open", { ...paying, review: { roles: [] } })).toThrow("must name a role");
  });
});

it("posts to Slack what the channel's roles allow, and no more", async () => {
  const [allowed, barred] = [await open("in_full"), await open("by_finance", "quoll")];
  expect(JSON.stringify(await slack.shown(allowed))).toMatch(/amount.*240.*Approve/);
  expect(JSON.stringify(await slack.shown(barred))).not.toMatch(/quoll|Approve/);
});

it("leaves a principal its runs when the role that it lost played no part", async () => {
  const { runId } = await app.execute("refund_order", { orderId: "1" }, { principal: alice });
  expect(await app.run(runId, { principal: { ...alice, roles: [] } })).toMatchObject({ status: "completed" });
});

describe("a reviewer's words", () => {
  it.each([
    ["approve", "refund order 9001"],
    ["reject", "refund order 9002"],
    ["approve", "Shred the archive"],
    ["reject", "Shred the archive"],
  ] as const)("reach the requester as the reason, and never as the note: %s %s", async (decision, request) => {
    const as = { principal: alice };
    const { runId, review } = await app.ask(request, {
      ...as,
      audit: true,
      pattern: "executor",
      conversationId: request,
    });
    await app.decide(review!.id, { decision: "escalate", principal: bob, note: "A fraudster?" });
    await app.decide(review!.id, { decision, principal: carol, note: "A known fraudster.", reason: "Per clause 4." });
    const key = await keyFor(app, alice);
    const next = await app.ask("Thanks", { ...as, conversationId: request });
    const seen = await Promise.all([
      ...[app.run(runId, as), app.receipt(runId, as), app.replay(runId, as), app.review(review!.id, as)],
      ...[runId, next.runId].map((id) => collect(app.events(id, as))),
      ...[`/v1/runs/${runId}/events`, `/v1/audit?runId=${runId}`].map(async (path) =>
        (await send(path, { key })).text(),
      ),
    ]);
    expect(JSON.stringify(seen)).not.toContain("fraudster");
    const { result } = await app.run(runId, as);
    expect(decision === "reject" ? result!.answer : JSON.stringify(result)).toContain("Per clause 4.");
    expect(await app.replay(runId)).toMatchObject({ same: true });
    expect(JSON.stringify(await app.receipt(runId))).toMatch(/A fraudster\?.*A known fraudster/);
  });

  it("are refused as a reason on an escalation, of which nobody would be told", async () => {
    const decided = app.decide(await open("refund_order", "92"), { decision: "escalate", reason: "Soon." });
    await expect(decided).rejects.toMatchObject({ code: "invalid_input" });
  });
});
