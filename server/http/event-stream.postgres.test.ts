import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { collect, testApp } from "../../testing/app.js";
import { createDesk } from "../../testing/desk.js";
import { startNginx } from "../../testing/nginx.js";
import { until } from "../../testing/queue.js";
import { clientOf, eventsIn, testServer } from "../../testing/server.js";

// nginx's minute, and the heartbeat's ten seconds, at a twentieth.
const [READ_TIMEOUT_MS, HEARTBEAT_MS] = [3000, 500];
const desk = createDesk();
const app = await testApp({ workflows: desk.workflows });
await app.execute("refund_order", { orderId: "0" });

/** The types of the events that arrive through nginx after a run has been silent for longer than its timeout. */
async function afterSilence(orderId: string, heartbeatMs: number): Promise<string[]> {
  const { url } = await testServer(app, { apiKey: "key", heartbeatMs });
  const response = await clientOf(await startNginx(url, READ_TIMEOUT_MS)).send("/v1/workflows/slow/execute", {
    key: "key",
    json: { input: { orderId } },
    headers: { Accept: "text/event-stream", "Accept-Encoding": "gzip" },
  });
  expect(response.headers.get("Content-Encoding")).toBe("gzip");
  const events = eventsIn(response);
  // It must come while the run is under way, so nginx may not hold it in a buffer.
  expect((await events.next()).value?.data.type).toBe("run.started");
  const rest = collect(events).catch(() => []);
  const { finish } = await until(() => desk.waiting.get(orderId));
  await sleep(2 * READ_TIMEOUT_MS);
  finish();
  return (await rest).map(({ data }) => data.type);
}

test("lives through a silence behind nginx with gzip on, which cuts a stream that has no heartbeats", async () => {
  const [beating, silent] = await Promise.all([afterSilence("1", HEARTBEAT_MS), afterSilence("2", 600_000)]);
  expect(beating.at(-1)).toBe("run.ended");
  expect(silent).not.toContain("run.ended");
});
