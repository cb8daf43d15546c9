import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import OpenAI from "openai";
import { describe, test, vi } from "vitest";
import { FourfoldError } from "../../core/errors.js";
import { scriptedModel } from "../../models/scripted.js";
import { testApp } from "../../testing/app.js";
import { CHAT_CLIENTS } from "../../testing/chat-clients.js";
import { afterFile } from "../../testing/database.js";
import { createDesk } from "../../testing/desk.js";
import { testServer } from "../../testing/server.js";

const desk = createDesk();
const app = await testApp({ workflows: desk.workflows });
const [first, second] = [await testServer(app), await testServer(app)];
let orders = 1000;

const model = scriptedModel(() => {
  throw new FourfoldError("model_unavailable", "The model is down.");
});
const modelDown = await testServer(await testApp({ model, workflows: desk.workflows }));

type Mishap = (forward: (url: string, signal?: AbortSignal) => Promise<Response>, reply: ServerResponse) => unknown;

/** A load balancer. The first request meets the mishap, and later ones go to the second server. */
async function balancer(mishap: Mishap, onRepeat = () => {}) {
  const seen = { requests: 0 };
  const server = createServer(async (request: IncomingMessage, reply) => {
    const body = await buffer(request);
    const { host: _, connection: __, ...headers } = request.headers;
    const forward = (url: string, signal?: AbortSignal) =>
      fetch(url + request.url, { method: "POST", headers: Object(headers), body, signal });
    if (++seen.requests === 1) return mishap(forward, reply);
    const forwarded = forward(second.url);
    onRepeat();
    const response = await forwarded;
    reply
      .writeHead(response.status, { "Content-Type": response.headers.get("Content-Type")! })
      .end(await response.text());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  afterFile(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen };
}

describe.concurrent.each(Object.entries(CHAT_CLIENTS))("%s", (_, chat) => {
  test("refunds once, and asks once, when the run fails after the refund", async ({ expect }) => {
    const order = `${orders++}`;
    const counted = vi.fn(fetch);
    await expect(
      chat(`Refund order ${order}, and then calculate 17% of 2,340 step by step`, {
        url: modelDown.url,
        fetch: counted,
      }),
    ).rejects.toMatchObject({ message: expect.stringContaining("The model is down") });
    expect(desk.effectsOn(order)).toEqual(["refund"]);
    expect(counted).toHaveBeenCalledOnce();
  });

  test.for([408, 500, 502, 504, "reset"] as const)(
    "refunds once when a proxy loses the reply: %s",
    async (fault, { expect }) => {
      const order = `${orders++}`;
      const { url, seen } = await balancer(async (forward, reply) => {
        await (await forward(first.url)).text();
        if (fault === "reset") reply.destroy();
        else reply.writeHead(fault).end();
      });
      expect(await chat(`refund order ${order}`, { url })).toContain("was carried out once");
      expect([desk.effectsOn(order), seen.requests]).toEqual([["refund"], 2]);
    },
  );

  test.for(["hangs up", "stays connected"])(
    "joins the run under way when a proxy gives up and %s",
    async (how, { expect }) => {
      const order = `${orders++}`;
      const { url } = await balancer(
        async (forward, reply) => {
          const upstream = new AbortController();
          forward(first.url, upstream.signal).catch(() => {});
          await vi.waitUntil(() => desk.waiting.has(order), 60_000);
          if (how === "hangs up") upstream.abort();
          reply.writeHead(504).end();
        },
        () => desk.waiting.get(order)!.finish(),
      );
      await chat(`Reserve a consignment, wait, and settle it: order ${order}`, { url });
      expect(desk.effectsOn(order)).toEqual(["reserve", "refund"]);
    },
  );
});

test("writes once when the openai client times out on every attempt", async ({ expect }) => {
  const counted = vi.fn(fetch);
  const openai = new OpenAI({ baseURL: `${first.url}/v1`, apiKey: "unused", timeout: 1000, fetch: counted });
  const messages = [{ role: "user" as const, content: "Reserve a consignment, wait, and settle it: order 77" }];
  await expect(openai.chat.completions.create({ model: "fourfold", messages })).rejects.toThrow(/timed out/);
  expect(counted).toHaveBeenCalledTimes(3);
  (await vi.waitUntil(() => desk.waiting.get("77"), 60_000)).finish();
  await vi.waitUntil(() => desk.effectsOn("77").includes("refund"), 60_000);
  expect(desk.effectsOn("77")).toEqual(["reserve", "refund"]);
});

test("acts twice for two calls of the openai client, which says that neither is a retry", async ({ expect }) => {
  for (const _ of [1, 2]) await CHAT_CLIENTS.openai("refund order 78", { url: first.url });
  expect(desk.effectsOn("78")).toEqual(["refund", "refund"]);
});
