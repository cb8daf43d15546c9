import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import type { Principal } from "../../core/principal.js";
import { testApp } from "../../testing/app.js";
import { alice, bob, createDesk } from "../../testing/desk.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { submit } from "../api/requests.js";
import { servicesOf } from "../fourfold.js";
import { askSubmission } from "../submission.js";

const { workflows, waiting, effectsOn } = createDesk();
const input = z.object({ orderId: z.string() });
const tool = defineTool({ name: "margin", description: "Margin", effect: "read", input, run: () => "Margin: 61%" });
const steps = [{ name: "margin", tool, args: ({ input }: { input: { orderId: string } }) => input }];
const margin = defineWorkflow({ name: "margin", description: "Margin", roles: ["finance"], input, steps });
const app = await testApp({ workflows: [...workflows, margin] });
const services = servicesOf(app);
const { database } = services.settings;

/** Runs workflows, each on an order, as the parts of one request. How a request is split is the router's affair. */
async function compound(orders: Record<string, number>, principal?: Principal, here = services) {
  const route = { pattern: "executor", confidence: 1, reason: "" } as const;
  const parts = Object.entries(orders).map(([workflow, order]) => ({ ...route, workflow, request: `order ${order}` }));
  const { task } = askSubmission(here.settings, "Several things", { principal });
  return submit(here, { task: { ...task, route: { ...route, parts } } });
}

const reached = (orderId: string) => vi.waitUntil(() => waiting.get(orderId), 60_000);

describe("a compound run", () => {
  it("passes a cancel on to its part at once, and begins no later part", async () => {
    const { runId, result } = await compound({ slow: 11, refund_order: 12 });
    const { signal } = await reached("11");
    services.held.cancel(runId);
    expect(signal.aborted).toBe(true);
    expect((await result).parts).toMatchObject([{ status: "cancelled" }, { status: "cancelled" }]);
    expect([effectsOn("11"), effectsOn("12")]).toEqual([["reserve", "undo reserve"], []]);
  });

  it("does not wait for a review that was decided while a later part ran", async () => {
    const { runId, result } = await compound({ refund_order: 921, slow: 22 });
    const { finish } = await reached("22");
    const [review] = (await app.reviews({ runId })).items;
    await app.decide(review!.id, { decision: "approve" });
    finish();
    expect(await result).toMatchObject({ status: "completed" });
    expect(effectsOn("921")).toEqual(["refund"]);
  });

  it("is recovered in the middle of a part, and repeats no write", async () => {
    const leaving = await testApp({ database, workflows, leaseMs: 300 });
    const { runId, result } = await compound({ slow: 41, refund_order: 42 }, undefined, servicesOf(leaving));
    await reached("41");
    waiting.delete("41");
    await Promise.allSettled([result, leaving.close({ timeoutMs: 0 })]);
    const recovered = vi.waitUntil(async () => (await app.recover())[0], 60_000);
    (await reached("41")).finish();
    expect(await recovered).toMatchObject({ runId, status: "completed" });
    expect([effectsOn("41"), effectsOn("42")]).toEqual([["reserve", "refund"], ["refund"]]);
  });

  it("does not show the reviewer of one part what a tool told another", async () => {
    const principal = { ...alice, roles: ["finance"] };
    const first = await (await compound({ margin: 31, refund_order: 932 }, principal)).result;
    expect(first.parts).toMatchObject([{ answer: expect.stringContaining("61%") }, { status: "awaiting_review" }]);
    const shown = await app.decide(first.review!.id, { decision: "approve", principal: bob });
    expect(JSON.stringify(shown)).not.toContain("61%");
    expect(shown).toMatchObject({ runId: first.parts?.[1]?.runId, status: "completed" });
    expect(await app.run(first.runId, { principal })).toMatchObject({ status: "completed" });
  });
});
