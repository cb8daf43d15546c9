import { expect, test, vi } from "vitest";
import type { Result } from "../../core/result.js";
import { collect, testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { startProvider } from "../../testing/provider.js";
import { ended, until } from "../../testing/queue.js";
import { keyFor, testServer } from "../../testing/server.js";
import { startSlack } from "../../testing/slack.js";

// Each text and image names what the model will say of it.
const REPLIES: Record<string, unknown> = { prose: "Looks fine to me!", empty: {}, negative: { reason: "", risk: -1 } };
const provider = await startProvider({
  reply({ messages }) {
    const said = /says-([\w.]+)/.exec(JSON.stringify(messages[0]))![1]!;
    return REPLIES[said] ?? { reason: "As it reads.", risk: Number(said) };
  },
});
afterFile(() => provider.close());
const slack = await startSlack();
const channels = { SLACK_CHANNEL_MODERATION: "CLOW", SLACK_CHANNEL_ESCALATED: "CMID", SLACK_CHANNEL_URGENT: "CHIGH" };
for (const [name, value] of Object.entries({ ...channels, SLACK_MODERATORS: "UMOD" })) vi.stubEnv(name, value);

const { default: config } = await import("./fourfold.config.js");
const app = await testApp({ ...config, model: provider.model("anthropic") });
const { send, read } = await testServer(app, { slack: { ...config.server!.slack!, ...slack.options } });
const key = await keyFor(app, { id: "forum", roles: ["platform"] });

const submit = (text?: unknown, image?: unknown, headers = {}): Promise<Result> => {
  const content = {
    text: text === undefined ? undefined : `says-${text}`,
    imageUrl: image === undefined ? undefined : `https://images.example/says-${image}`,
  };
  const input = { userId: "u7", platform: "forum", ...content };
  return read("/v1/workflows/moderate/execute", { key, json: { input }, headers });
};
const stored = async ({ runId }: Result) => (await app.state("submissions").get<{ status: string }>(runId))?.status;

test.each([
  [0.05, undefined, "approved"],
  [0, 0.01, "approved"],
  [0.95, undefined, "rejected"],
  [0, 0.99, "rejected"],
  [undefined, 1, "rejected"],
])("settles a text of risk %s with an image of risk %s as %s", async (text, image, status) => {
  const result = await submit(text, image);
  expect([result.answer, await stored(result)]).toEqual([`The submission is ${status}.`, status]);
  expect(result.usage.calls).toBe([text, image].filter((part) => part !== undefined).length);
});

test("sends the rest, and whatever the model could not score, to the channel for its priority", async () => {
  const cases = [
    [0.06, undefined, "CLOW"],
    [0.5, undefined, "CMID"],
    [0.1, 0.7, "CHIGH"],
    [0.94, undefined, "CHIGH"],
    ...Object.keys(REPLIES).map((nonsense) => [nonsense, undefined, "CMID"]),
    [0, "prose", "CMID"],
  ];
  const results = await Promise.all(cases.map(([text, image]) => submit(text, image)));
  provider.fail({ status: 401 }, { stop: "refusal" });
  results.push(await submit(0), await submit(0));
  expect(results.map(({ review, answer }) => Boolean(review) || answer)).toEqual(results.map(() => true));
  const posted = await Promise.all(results.map(({ runId }) => slack.shown(runId)));
  expect(posted.map(({ channel }) => channel)).toEqual([...cases.map((each) => each[2]), "CMID", "CMID"]);
  expect(new Set(await Promise.all(results.map(stored)))).toEqual(new Set(["pending"]));
});

test.each([
  ["approve", "approved"],
  ["reject", "rejected"],
])("carries out a moderator's %s on a queued submission, and replays it", async (button, status) => {
  await app.work();
  const result = await ended(app, await submit(0.6, 0.2, { Prefer: "respond-async" }));
  const message = await slack.shown(result.runId);
  expect(JSON.stringify(message)).toMatch(/says-0\.6.*images\.example.*As it reads/);
  await send("/v1/slack/interactions", slack.click(message, button, "UMOD"));
  await until(async () => (await app.run(result.runId)).status === "completed");
  expect((await read("/v1/state/submissions", { key })).items).toContainEqual(
    expect.objectContaining({ key: result.runId, value: expect.objectContaining({ status, text: "says-0.6" }) }),
  );
  const events = await collect(app.events(result.runId));
  expect(events.find(({ type }) => type === "review.closed")).toMatchObject({ verdict: { by: { id: "slack:UMOD" } } });
  expect((await app.replay(result.runId)).difference).toBeUndefined();
});

test("does not take a cancel for a rejection", async () => {
  const result = await submit(0.3);
  expect((await app.cancel(result.runId)).status).toBe("cancelled");
  expect(await stored(result)).toBeUndefined();
});

test("stores nothing of an empty submission", async () => {
  const before = await app.state("submissions").list();
  expect((await submit()).status).not.toBe("completed");
  expect(await app.state("submissions").list()).toEqual(before);
});
