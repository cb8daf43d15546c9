import { createHmac, randomUUID } from "node:crypto";
import { beforeAll, expect, it, vi } from "vitest";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { createApiKey } from "../../server/access/api-keys.js";
import { createServer } from "../../server/index.js";
import { testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { until } from "../../testing/queue.js";

const SECRET = "the webhook's secret";
let app: Fourfold;
/** GitHub talks to one instance, and the dashboard to another. */
let [hooks, dashboard] = ["", ""];
const keys = { dashboard: "", stranger: "", admin: "" };

async function serve(instance: Fourfold): Promise<string> {
  const server = createServer(instance, { port: 0 });
  afterFile(() => server.close({ timeoutMs: 1000 }));
  return server.listen();
}

beforeAll(async () => {
  vi.stubEnv("GITHUB_WEBHOOK_SECRET", SECRET);
  const { default: config } = await import("./fourfold.config.js");
  app = await testApp(config);
  const { db } = servicesOf(app);
  const { database } = servicesOf(app).settings;
  for (const role of ["dashboard", "stranger", "admin"] as const) {
    keys[role] = (await createApiKey(db, { id: role, roles: [role] })).key;
  }
  await app.work();
  [hooks, dashboard] = [await serve(app), await serve(await testApp({ ...config, database }))];
});

const star = (login: string, action = "created") =>
  JSON.stringify({
    action,
    starred_at: action === "created" ? "2026-01-01T00:00:00Z" : null,
    repository: { full_name: "acme/kettle" },
    sender: { login },
  });

const deliver = (body: string, secret = SECRET) =>
  fetch(`${hooks}/v1/webhooks/github`, {
    method: "POST",
    body,
    headers: {
      "X-GitHub-Delivery": randomUUID(),
      "X-Hub-Signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`,
    },
  });

const call = (path: string, key: string, headers = {}, body?: object) =>
  fetch(dashboard + path, {
    method: body ? "POST" : "GET",
    body: JSON.stringify(body),
    headers: { Authorization: `Bearer ${key}`, "Content-Type": "application/json", ...headers },
  });

/** Reads the stream until it has shown this count, and gives that event's id. */
async function countReaches(response: Response, count: number): Promise<{ id: string; counts: number[] }> {
  let text = "";
  for await (const chunk of response.body!.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    const events = [...text.matchAll(/^id: (\d+)\ndata: (.*)\n/gm)];
    const counts = events.map((event) => JSON.parse(event[2]!).value);
    if (counts.at(-1) === count) return { id: events.at(-1)![1]!, counts };
  }
  throw new Error(`The stream ended after: ${text}`);
}

it("shows stars live on another server, and goes on from where a dashboard left off", async () => {
  const watch = (headers = {}) => call("/v1/state/stars", keys.dashboard, { Accept: "text/event-stream", ...headers });
  const live = await watch();
  const replies = await Promise.all(["ann", "ben", "cy", "dee", "eve"].map((login) => deliver(star(login))));
  expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200]);
  const { id } = await countReaches(live, 5);

  const resumed = await watch({ "Last-Event-ID": id });
  await deliver(star("ann", "deleted"));
  expect((await countReaches(resumed, 4)).counts).toEqual([4]);
});

it("counts neither a replay, nor a forgery, nor a ping", async () => {
  const replay = await deliver(star("ben"));
  expect([replay.status, replay.headers.get("Content-Type")]).toEqual([409, expect.stringContaining("problem+json")]);
  expect((await deliver(star("mallory"), "a guess")).status).toBe(401);
  expect((await deliver("{")).status).toBe(400);
  expect(await (await deliver('{"zen":"Keep it plain."}')).json()).toEqual({ runIds: [] });

  await until(async () => (await app.runs()).items.every(({ endedAt }) => endedAt));
  expect((await app.runs()).items).toHaveLength(6);
  const stars = await call("/v1/state/stars", keys.dashboard);
  expect(await stars.json()).toMatchObject({ items: [{ key: "acme/kettle", value: 4 }] });
});

it("lets only the dashboard read the count, and not change it", async () => {
  const refusals = await Promise.all([
    call("/v1/state/stars", keys.stranger),
    call("/v1/state/stars", keys.stranger, { Accept: "text/event-stream" }),
    call("/v1/state/other", keys.dashboard),
    call("/v1/topics/stars", keys.dashboard, {}, {}),
    call("/v1/dead-letters", keys.dashboard),
  ]);
  expect(refusals.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403]);
  const input = { repository: "acme/kettle", change: 1 };
  const direct = await call("/v1/workflows/count_star/execute", keys.dashboard, {}, { input });
  expect(await direct.json()).toMatchObject({ status: "refused" });
  expect(await (await call("/v1/dead-letters", keys.admin)).json()).toEqual({ items: [] });
});
