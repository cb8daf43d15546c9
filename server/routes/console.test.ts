import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { expect, test } from "vitest";
import { testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { testServer } from "../../testing/server.js";

const app = await testApp();
const { server, url, send } = await testServer(app);
const based = await testServer(app, { basePath: "/ai" });
const host = serve({ fetch: new Hono().mount("/apps/ai", server.fetch).fetch, hostname: "127.0.0.1", port: 0 });
await once(host, "listening");
afterFile(() => host.close());
const mounted = `http://127.0.0.1:${(host.address() as AddressInfo).port}/apps/ai`;

test.each([
  ["at the root", url],
  ["under a base path", based.url],
  ["under a prefix that its host strips", mounted],
])("finds its own files %s, with or without a last slash", async (_, root) => {
  for (const address of [root, `${root}/`, `${root}?from=a/b`]) {
    const page = await (await fetch(address)).text();
    const files = [...page.matchAll(/(?:href|src)="([^"]+)"/g)].map(([, link]) => new URL(link!, address).href);
    expect(files).toEqual(["icon.svg", "main.css", "main.js"].map((file) => `${root}/console/${file}`));
    for (const file of files) expect((await fetch(file, { method: "HEAD" })).status).toBe(200);
  }
});

test("allows the page nothing inline, nothing from outside, and no frame", async () => {
  const policy = (await send("/")).headers.get("Content-Security-Policy");
  expect(policy).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
  expect(new Set(policy?.match(/(?<= )[^ ;]+(?=;|$)/g))).toEqual(new Set(["'none'", "'self'", "'script'"]));
});

test("serves no file but its own three", async () => {
  for (const file of ["..%2Findex.js", "..%2F..%2Fpackage.json", "constructor"]) {
    expect((await send(`/console/${file}`)).status).toBe(404);
  }
});

test("does not send a file again to a browser that has it", async () => {
  const { headers } = await send("/console/main.js", { method: "HEAD" });
  expect((await send("/console/main.js", { headers: { "If-None-Match": headers.get("ETag")! } })).status).toBe(304);
});
