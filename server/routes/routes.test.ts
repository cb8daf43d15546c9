import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { testApp } from "../../testing/app.js";
import { scratchFolder } from "../../testing/database.js";
import { alice, bob, createDesk } from "../../testing/desk.js";
import { emlFile, sample } from "../../testing/files.js";
import { keyFor, type Sent, testServer } from "../../testing/server.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { PATH_PARAMETER } from "../route.js";
import { ROUTES } from "./index.js";

const desk = createDesk();
const payroll = defineWorkflow({
  name: "payroll",
  description: "Pay the salaries",
  roles: ["finance"],
  input: z.object({ orderId: z.string() }),
  steps: [{ name: "pay", tool: { ...desk.workflows[0]!.steps[0]!.tool, name: "pay" }, args: ({ input }) => input }],
});
const app = await testApp({ workflows: [...desk.workflows, payroll], budget: { calls: 5 } });
const { send, url } = await testServer(app, { apiKey: "admin-key" });
const [admin, key, reviewer] = ["admin-key", await keyFor(app, alice), await keyFor(app, bob)];
await app.ingest([{ id: "returns", text: "The return window is 30 days from delivery." }]);

/** Every reply that a test reads must also fit the schema that OpenAPI publishes for it. */
async function read(path: string, sent: Sent = {}) {
  const response = await send(path, { key, ...sent });
  const body = JSON.parse(await response.text());
  const method = sent.method ?? (sent.json || sent.body ? "POST" : "GET");
  const fits = (pattern: string) => new RegExp(`^${pattern.replace(PATH_PARAMETER, "[^?]+")}(\\?|$)`).test(path);
  const route = ROUTES.findLast((each) => each.method === method && fits(each.path));
  if (response.status === 200) expect(route!.response!.parse(body)).toEqual(body);
  return body;
}

const refund = (orderId: string, sent: Sent = {}) =>
  read("/v1/workflows/refund_order/execute", { json: { input: { orderId } }, ...sent });

describe("requests", () => {
  test("answers with a Result whose citation can be checked against the document", async () => {
    const result = await read("/v1/ask", { json: { request: "What is the return window?" } });
    const [{ documentId, version, start, end, quote }] = result.claims[0].citations;
    expect((await read(`/v1/documents/${documentId}?version=${version}`)).text.slice(start, end)).toBe(quote);
    expect(await read(`/v1/runs/${result.runId}`)).toMatchObject({ principalId: "alice", result });
    expect(await read(`/v1/runs/${result.runId}/replay`, { method: "POST" })).toMatchObject({ same: true });
  });

  test("routes and checks without starting a run", async () => {
    const before = await read("/v1/runs");
    expect(await read("/v1/route", { json: { request: "refund order 12" } })).toMatchObject({ pattern: "executor" });
    const check = { text: "Returns take 14 days.", sources: ["Returns take 30 days."] };
    expect(await read("/v1/check", { json: check })).toMatchObject({ supported: false });
    expect(await read("/v1/runs")).toEqual(before);
  });

  test("acts once for one Idempotency-Key, and keeps principals' keys apart", async () => {
    const headers = { "Idempotency-Key": "once" };
    const [first, second] = await Promise.all([refund("1", { headers }), refund("1", { headers })]);
    expect(second.runId).toBe(first.runId);
    expect(desk.effectsOn("1")).toEqual(["refund"]);
    expect(await refund("2", { headers })).toMatchObject({ status: 409, code: "idempotency_conflict" });
    expect(await refund("2", { headers, key: reviewer })).toMatchObject({ status: "completed" });
  });

  test("queues a request with 202, and says where it will be", async () => {
    const headers = { Prefer: "respond-async" };
    const asked = await send("/v1/ask", { key, headers, json: { request: "refund order 3" } });
    const executed = await send("/v1/workflows/refund_order/execute", {
      key,
      headers,
      json: { input: { orderId: "4" } },
    });
    await app.work();
    for (const response of [asked, executed]) {
      const { runId, status } = JSON.parse(await response.text());
      expect([response.status, status]).toEqual([202, "queued"]);
      expect(new URL(response.headers.get("Location")!, response.url).href).toBe(`${url}/v1/runs/${runId}`);
      expect(await (await send(`/v1/runs/${runId}/events`, { key })).text()).toContain('"status":"completed"');
    }
  });

  test("lets a caller lower its budget, and never raise it", async () => {
    const json = { request: "What is the return window?", budget: { calls: 1_000_000, tokens: 0, ms: 86_400_000 } };
    const { runId } = await read("/v1/ask", { json });
    const { items } = await read(`/v1/audit?runId=${runId}&type=run.started`);
    expect(items[0].task.budget).toEqual({ calls: 5, tokens: 0, ms: 600_000 });
  });

  test("cancels a run, and undoes what it did", async () => {
    const running = read("/v1/workflows/slow/execute", { json: { input: { orderId: "5" } } });
    await vi.waitUntil(() => desk.waiting.has("5"), 60_000);
    const { items } = await read("/v1/runs?status=running");
    expect(await read(`/v1/runs/${items[0].runId}/cancel`, { method: "POST" })).toEqual(await running);
    expect(desk.effectsOn("5")).toEqual(["reserve", "undo reserve"]);
  });

  test("resumes a run when another principal approves it, once", async () => {
    const { review } = await refund("91", { key: reviewer });
    const decide = (key: string) => read(`/v1/reviews/${review.id}/decision`, { key, json: { decision: "approve" } });
    expect((await read("/v1/reviews", { key: admin })).items).toEqual([
      await read(`/v1/reviews/${review.id}`, { key: admin }),
    ]);
    expect(await decide(reviewer)).toMatchObject({ status: 403 });
    expect(await decide(admin)).toMatchObject({ status: "completed" });
    expect(await decide(admin)).toMatchObject({ status: 409, code: "already_decided" });
    expect(desk.effectsOn("91")).toEqual(["refund"]);
  });

  test.each(["/v1/runs", "/v1/audit"])("pages through %s with no gap and no repeat", async (path) => {
    await Promise.all(["6", "7", "8", "10"].map((orderId) => refund(orderId)));
    const paged = [];
    for (let cursor: string | undefined = ""; cursor !== undefined; ) {
      const page = await read(`${path}?limit=3${cursor && `&cursor=${cursor}`}`);
      paged.push(...page.items);
      cursor = page.next;
    }
    expect(paged.length).toBeGreaterThan(3);
    expect(paged).toEqual((await read(`${path}?limit=1000`)).items);
  });
});

describe("documents", () => {
  test.each(["hr/leave policy.md", "a/../b?c#d%2F%", "ünï'; drop table x; --"])(
    "keeps, reads and removes %s",
    async (id) => {
      const put = (text: string) => read("/v1/documents", { key: admin, json: { documents: [{ id, text }] } });
      const path = `/v1/documents/${encodeURIComponent(id)}`;
      expect((await put("Parental leave lasts 20 weeks.")).added).toEqual([id]);
      const { runId } = await read("/v1/ask", { json: { request: "How long does parental leave last?" } });
      expect((await put("Parental leave lasts 26 weeks.")).updated).toEqual([id]);
      expect((await read(`${path}?version=1`)).text).toContain("20 weeks");
      expect((await read("/v1/search", { json: { query: "parental leave" } })).items).toMatchObject([
        { documentId: id },
      ]);
      expect((await read("/v1/stale-answers")).items[0].runId).toBe(runId);
      expect((await send(path, { key: admin, method: "DELETE" })).status).toBe(204);
      expect((await read("/v1/search", { json: { query: "parental leave" } })).items).toEqual([]);
    },
  );

  test("stores an uploaded message's attachments, and names those that it skips", async () => {
    const body = new FormData();
    body.append(
      "file",
      new Blob([
        emlFile("Attached.", [
          ["depot.rtf", sample("depot.rtf")],
          ["run.exe", "MZ"],
        ]),
      ]),
      "rates.eml",
    );
    body.append("roles", "depot");
    expect(await read("/v1/files", { key: admin, body })).toMatchObject({
      added: ["rates.eml", "rates.eml/depot.rtf"],
      skipped: ["rates.eml/run.exe"],
    });
    expect(await read("/v1/documents/rates.eml/depot.rtf", { key: admin })).toMatchObject({ roles: ["depot"] });
  });

  test("stores uploaded files with their roles, and reports a bad one", async () => {
    const body = new FormData();
    body.append("file", new Blob(["# Pay\n\nSalaries are paid monthly."]), "pay.md");
    body.append("file", new Blob(["?"]), "pay.exe");
    body.append("roles", "finance");
    const report = await read("/v1/files", { key: admin, body });
    expect(report).toMatchObject({ added: ["pay.md"], failed: [{ source: "pay.exe" }] });
    expect(await read("/v1/documents/pay.md")).toMatchObject({ status: 404 });
    expect(await read("/v1/documents/pay.md", { key: admin })).toMatchObject({ roles: ["finance"] });
  });

  test("takes labels with documents and with files, and a filter with a search and a question", async () => {
    const documents = [{ id: "urn", text: "Descaling is due every 4 weeks.", labels: { product: "urn" } }];
    await read("/v1/documents", { key: admin, json: { documents } });
    const body = new FormData();
    body.append("file", new File(["Descaling is due every 9 weeks."], "kettle.md"));
    body.append("labels", "product=kettle");
    await read("/v1/files", { key: admin, body });
    const filter = { product: "kettle" };
    expect((await read("/v1/documents/kettle.md")).labels).toEqual(filter);
    const { items } = await read("/v1/search", { json: { query: "descaling", filter } });
    expect(items).toMatchObject([{ documentId: "kettle.md" }]);
    const { claims } = await read("/v1/ask", { json: { request: "When is descaling due?", filter } });
    expect(claims).toMatchObject([{ citations: [{ documentId: "kettle.md" }] }]);
    body.append("labels", "kettle");
    expect(await read("/v1/files", { key: admin, body })).toMatchObject({ status: 400 });
  });

  test("never reads a caller's text as a path, and never shows a path", async () => {
    const path = join(scratchFolder(), "private.md");
    writeFileSync(path, "The vault is behind the painting.");
    const body = new FormData();
    body.append("file", path);
    expect(await read("/v1/files", { key: admin, body })).toMatchObject({ status: 400 });
    expect(await read("/v1/documents", { key: admin, json: { documents: [path] } })).toMatchObject({ status: 400 });
    expect(await app.search("vault painting")).toEqual([]);
    await app.ingest([path]);
    expect(JSON.stringify(await read("/v1/documents"))).not.toContain(path);
  });
});

describe("description", () => {
  test("lists only the workflows and tools that the caller may use, with their schemas", async () => {
    const mine = await read("/v1/discovery");
    expect(mine.workflows[0]).toMatchObject({ name: "refund_order", input: { required: ["orderId"] }, writes: true });
    expect(mine.workflows[0].output.properties).toHaveProperty("claims");
    expect(JSON.stringify(mine)).not.toMatch(/"pay(?:roll)?"/);
    expect((await read("/v1/discovery", { key: admin })).tools).toContainEqual(
      expect.objectContaining({ name: "pay" }),
    );
  });

  test("describes every named route in OpenAPI, with references that resolve and examples that are valid", async () => {
    const { paths, components } = await read("/openapi.json", { key: undefined });
    for (const { name, method, path, body, example, upload } of ROUTES.filter(({ name }) => name)) {
      expect(paths[path.replace(PATH_PARAMETER, "{$1}")][method.toLowerCase()].operationId).toBe(name);
      if (body && upload !== "form") expect(body.safeParse(example ?? {}).error, path).toBeUndefined();
    }
    for (const [, reference] of JSON.stringify([paths, components]).matchAll(/"\$ref":"([^"]+)"/g)) {
      expect(components.schemas).toHaveProperty([reference!.replace("#/components/schemas/", "")]);
    }
    expect(components.schemas.AskRequest).toMatchObject({ required: ["request"], additionalProperties: false });
  });

  test("says who the caller is, that it is ready, and that the log verifies", async () => {
    expect(await read("/v1/me")).toEqual(alice);
    expect(await read("/readyz", { key: undefined })).toEqual({ status: "ok" });
    expect(await read("/v1/audit/verify", { key: admin, method: "POST" })).toMatchObject({ ok: true });
  });
});
