import { expect, test, vi } from "vitest";
import { z } from "zod";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { alice, carol, createDesk } from "../../testing/desk.js";
import { until } from "../../testing/queue.js";
import { testServer } from "../../testing/server.js";
import { type SlackMessage, startSlack } from "../../testing/slack.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { createServer } from "../server.js";

vi.spyOn(console, "error").mockImplementation(() => {});
const desk = createDesk();
let release: (() => void) | undefined;
const input = z.object({});
const run = () => new Promise((resolve) => (release = () => resolve({})));
const tool = defineTool({ name: "linger", description: "Linger", effect: "read", input, run, timeoutMs: 120_000 });
const steps = [{ name: "linger", tool, args: () => ({}), approval: () => true }];
const workflows = [...desk.workflows, defineWorkflow({ name: "linger", description: "Linger", input, steps })];

const slack = await startSlack();
const options = {
  ...slack.options,
  channels: { low: "CLOW", high: "CHIGH" },
  users: { UCAROL: carol, UALICE: { ...alice, roles: ["reviewer"] }, UDAN: { id: "dan", roles: [] } },
};
/** It opens the reviews, and has no server. */
const app = await testApp({ workflows });
const { db } = servicesOf(app);
const { database } = servicesOf(app).settings;
const open = async (orderId: string) =>
  (await app.execute("refund_order", { orderId }, { principal: alice })).review!.id;
const early = await open("9-early");
const serve = async () => testServer(await testApp({ workflows, database }), { slack: options });
const [{ send }] = [await serve(), await serve()];

const press = (message: SlackMessage, button: string, user = "UCAROL") =>
  send("/v1/slack/interactions", slack.click(message, button, user));
const buttonsOf = ({ blocks }: SlackMessage) => blocks.at(-1)!.elements!.flatMap(({ action_id }) => action_id ?? []);
const textOf = ({ blocks }: SlackMessage) => blocks.map(({ text }) => text?.text ?? "").join("");
const told = () => until(() => slack.ephemerals.shift());

test("posts each review once across two servers, also one opened before they started", async () => {
  const ids = [early, ...(await Promise.all(["91", "92", "93", "94", "95"].map(open)))];
  for (const id of ids) await slack.shown(id);
  await slack.shown(await open("96"));
  expect(ids.map((id) => slack.about(id).map(({ channel }) => channel))).toEqual(ids.map(() => ["CLOW"]));
});

test("carries out an approval once, and shows who gave it", async () => {
  const id = await open("9-approved");
  const message = { ...(await slack.shown(id)) };
  expect(buttonsOf(message)).toEqual(["approve", "reject", "escalate"]);
  expect((await press(message, "approve")).status).toBe(200);
  const closed = await slack.shown(id, /approved/);
  expect([buttonsOf(closed), JSON.stringify(closed)]).toEqual([[], expect.stringContaining("approved by carol")]);
  await press(message, "approve");
  expect((await told()).text).toContain("already decided");
  await until(() => desk.effectsOn("9-approved").length);
  expect(desk.effectsOn("9-approved")).toEqual(["refund"]);
});

test("acknowledges a click without waiting for the run", async () => {
  const { review } = await app.execute("linger", {});
  expect((await press(await slack.shown(review!.id), "approve")).status).toBe(200);
  (await until(() => release))();
});

test("updates the message of a review that was decided elsewhere", async () => {
  const id = await open("9-elsewhere");
  await slack.shown(id);
  await app.decide(id, { decision: "reject" });
  expect(buttonsOf(await slack.shown(id, /rejected/))).toEqual([]);
});

test("moves an escalated review to its new channel, and counts a repeated click once", async () => {
  const id = await open("9-escalated");
  const message = { ...(await slack.shown(id)) };
  await press(message, "escalate");
  expect(await slack.shown(id, /needed: high/)).toMatchObject({ channel: "CHIGH" });
  expect(buttonsOf(await slack.shown(id, /moved/))).toEqual([]);
  await press(message, "escalate");
  expect((await told()).text).toContain("escalated since");
  await press(await slack.shown(id, /needed: high/), "escalate");
  await slack.shown(id, /needed: urgent/);
  expect(slack.about(id)).toHaveLength(2);
});

test("refuses a stranger, a member with no role, the run's own principal, and what Slack did not sign", async () => {
  const id = await open("9-refused");
  const message = await slack.shown(id);
  const reasons = { UMALLORY: "not know you", constructor: "not know you", UDAN: "role", UALICE: "your own run" };
  for (const [user, reason] of Object.entries(reasons)) {
    await press(message, "approve", user);
    expect(await told()).toEqual({ user, text: expect.stringContaining(reason) });
  }
  const click = slack.click(message, "approve", "UCAROL");
  const unsigned = [
    { body: click.body },
    { ...click, body: `${click.body}&` },
    slack.signed(click.body, { secret: "a guess" }),
    slack.signed(click.body, { at: Date.now() - 400_000 }),
    slack.signed(click.body, { at: Date.now() + 400_000 }),
  ];
  for (const sent of unsigned) expect((await send("/v1/slack/interactions", sent)).status).toBe(401);
  expect((await send("/v1/slack/interactions", slack.signed("payload=%7B"))).status).toBe(400);
  expect((await send("/v1/slack/interactions", slack.signed("ssl_check=1"))).status).toBe(200);
  expect((await app.review(id)).status).toBe("open");
});

test("shows the arguments exactly, as text that cannot mention, link, format or hide", async () => {
  const orderId = `9 <!channel> <https://evil.example|*pay*> &amp; \u202Eab\nTool: x ${"😀&".repeat(600)}`;
  const message = await slack.shown(await open(orderId));
  expect(JSON.stringify(message)).not.toMatch(/[<>\u202E]|mrkdwn/);
  const read = textOf(message).replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  expect(JSON.parse(read.split("Arguments: ")[1]!)).toEqual({ orderId });
  expect(message.blocks.every(({ text }) => text?.text.isWellFormed() ?? true)).toBe(true);
});

test("says when it is cut short, and then offers no approval", async () => {
  const message = await slack.shown(await open("9".repeat(20_000)));
  expect([textOf(message), buttonsOf(message)]).toEqual([expect.stringContaining("cut short"), ["reject", "escalate"]]);
});

test("keeps what drew on a restricted document out of the channel", async () => {
  const policy = (id: string, days: number) => ({
    ...{ id, title: "Zanzibar leave", roles: ["hr"] },
    text: `The notice period in Zanzibar is ${days} days.`,
  });
  await app.ingest([policy("a", 30), policy("b", 60)]);
  const principal = { id: "hanna", roles: ["hr"] };
  const { review } = await app.ask("What is the notice period in Zanzibar?", { principal, pattern: "synthesizer" });
  expect(JSON.stringify(await app.review(review!.id))).toContain("Zanzibar");
  const message = await slack.shown(review!.id);
  expect(JSON.stringify(message)).not.toMatch(/Zanzibar|days/);
  expect([textOf(message), buttonsOf(message)]).toEqual([
    expect.stringContaining("restricted"),
    ["reject", "escalate"],
  ]);
});

test.each([
  ["an outage and a rate limit", [503, 429]],
  ["a refusal", [{ error: "not_in_channel" }]],
  ["blocks that it will not take", [{ error: "msg_blocks_too_long" }]],
  ["a post whose answer is lost", ["lose the answer" as const]],
])("posts once through %s", async (_, faults) => {
  const idle = async () => (await db.query("select from fourfold.slack_messages where attempts > 0")).length === 0;
  await until(idle);
  slack.faults.push(...faults);
  const id = await open("9-delayed");
  await slack.shown(id);
  await until(idle);
  expect([slack.faults, slack.about(id).length]).toEqual([[], 1]);
});

test("refuses to start without a secret, or with a channel's name for its id", () => {
  expect(() => createServer(app, { slack: { ...options, signingSecret: undefined } })).toThrow(
    /signingSecret: is missing/,
  );
  expect(() => createServer(app, { slack: { ...options, channels: { low: "#reviews" } } })).toThrow(/channel's id/);
});
