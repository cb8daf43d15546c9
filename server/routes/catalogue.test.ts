import { expect, test } from "vitest";
import { testApp } from "../../testing/app.js";
import { testServer } from "../../testing/server.js";

const request = "What is new?";
const app = await testApp({
  triggers: [
    { name: "pushed", on: { webhook: "github", secret: "hush" }, request, roles: ["ci"] },
    { name: "nightly", on: { cron: "0 2 * * *", timezone: "Europe/Oslo" }, request, pattern: "synthesizer" },
    { name: "told", on: { topic: "news" }, request },
    { name: "low", on: { state: "shelf", key: "tea" }, request },
  ],
});
const { read } = await testServer(app);

test("lists each trigger with what sets it off, and never its secret", async () => {
  expect((await read("/v1/triggers")).items).toEqual([
    { name: "pushed", kind: "webhook", source: "github", roles: ["ci"] },
    { name: "nightly", kind: "cron", source: "0 2 * * * (Europe/Oslo)", pattern: "synthesizer", roles: [] },
    { name: "told", kind: "topic", source: "news", roles: [] },
    { name: "low", kind: "state", source: "shelf/tea", roles: [] },
  ]);
});

test("pages through the scopes, and does not count deleted entries", async () => {
  for (const [scope, key] of ["a1", "a2", "b1", "c1"]) await app.state(scope!).set(key!, true);
  await app.state("b").delete("1");
  const first = await read("/v1/state?limit=1");
  expect(first.items).toEqual([{ scope: "a", entries: 2 }]);
  expect(await read(`/v1/state?cursor=${first.next}`)).toEqual({ items: [{ scope: "c", entries: 1 }] });
});
