import { context, propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { scriptedModel } from "../../models/scripted.js";
import { testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { alice, createDesk } from "../../testing/desk.js";
import { ended, until } from "../../testing/queue.js";
import { clientOf, keyFor, testServer } from "../../testing/server.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { createMonitor } from "../server.js";
import { logFault } from "./log.js";

const SECRET = "zanzibar";
const input = z.object({ text: z.string() });
const tool = defineTool({
  ...{ name: "ponder", description: "Ponder", effect: "read", input, retries: 0 },
  async run({ text }, { generate }) {
    throw new Error((await generate({ system: "Repeat it.", prompt: text, schema: input })).text);
  },
});
const ponder = defineWorkflow({
  ...{ name: "pondering", description: "Ponder", input },
  steps: [{ name: "ponder", tool, args: ({ input }) => input }],
});
const model = { ...scriptedModel(() => ({ text: SECRET })), id: "acme:parrot" };
const app = await testApp({ workflows: [...createDesk().workflows, ponder], model });
const { send, read } = await testServer(app, { log: true });
const [key, scraper] = [await keyFor(app, alice), await keyFor(app, { id: "prometheus", roles: ["metrics"] })];

const stderr = vi.spyOn(console, "error").mockImplementation(() => {});
const logged = () => stderr.mock.calls.map(([line]) => JSON.parse(line));
const exporter = new InMemorySpanExporter();
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
provider.register();
for (const registered of [trace, context, propagation]) afterFile(() => registered.disable());

test("puts a run, its model calls and its tool calls under the host's span, with no user text", async () => {
  const [host, { runId }] = await provider
    .getTracer("host")
    .startActiveSpan("host", async (span) => [span, await app.execute("pondering", { text: SECRET })] as const);
  const [chat, call, run] = await until(() => exporter.getFinishedSpans().length === 3 && exporter.getFinishedSpans());
  expect(run).toMatchObject({
    name: "invoke_workflow pondering",
    parentSpanContext: { spanId: host.spanContext().spanId },
    status: { code: SpanStatusCode.ERROR },
    attributes: { "gen_ai.operation.name": "invoke_workflow", "fourfold.run.id": runId },
  });
  const parentSpanContext = { spanId: run!.spanContext().spanId };
  expect(chat).toMatchObject({
    ...{ name: "chat parrot", kind: SpanKind.CLIENT, parentSpanContext },
    attributes: { "gen_ai.provider.name": "acme", "gen_ai.usage.output_tokens": expect.any(Number) },
  });
  expect(call).toMatchObject({
    name: "execute_tool ponder",
    parentSpanContext,
    attributes: { "error.type": "tool_failed" },
  });
  const exported = exporter.getFinishedSpans().map(({ attributes, status, events }) => [attributes, status, events]);
  expect(JSON.stringify(exported)).not.toContain(SECRET);
});

test("logs requests and runs by their ids, with no user text and no key", async () => {
  const sent = { key, json: { input: { text: SECRET } }, headers: { "X-Request-Id": "r-1" } };
  const { runId } = await read("/v1/workflows/pondering/execute", sent);
  await send(`/${SECRET}?q=${SECRET}`, { key });
  await send(`/v1/runs/${SECRET}`, { key });
  logFault(new SyntaxError(`Unexpected token, "${SECRET}" is not valid JSON`));
  expect(logged()).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ event: "request", requestId: "r-1", runId, route: "/v1/workflows/:workflow/execute" }),
      expect.objectContaining({ event: "run", runId, level: "error", code: "tool_failed" }),
    ]),
  );
  expect(JSON.stringify(logged())).not.toMatch(new RegExp(`${SECRET}|${key}`));
});

test("counts runs, calls and what waits, for the role metrics alone", async () => {
  const { review } = await app.execute("refund_order", { orderId: "91" });
  await app.decide(review!.id, { decision: "escalate" });
  await app.enqueue({ workflow: "refund_order", input: { orderId: "1" } });
  expect([(await send("/metrics")).status, (await send("/metrics", { key })).status]).toEqual([401, 403]);
  const text = await (await send("/metrics", { key: scraper })).text();
  expect(text.split("\n")).toEqual(
    expect.arrayContaining([
      'fourfold_runs_total{pattern="executor",status="failed"} 2',
      'fourfold_runs_total{pattern="executor",status="awaiting_review"} 1',
      'fourfold_model_calls_total{model="acme:parrot",outcome="ok"} 2',
      'fourfold_tool_calls_total{tool="ponder",kind="call",outcome="tool_failed"} 2',
      'fourfold_http_request_duration_seconds_count{method="other",route="other",status="404"} 1',
      'fourfold_open_reviews{priority="high"} 1',
      "fourfold_queue_depth 1",
    ]),
  );
  expect(text).toMatch(/^fourfold_tokens_total\{model="acme:parrot",type="input"\} [1-9]/m);
  expect(text).not.toContain(SECRET);
});

test("gives a worker a port with its own counts, the same access control, and no API", async () => {
  const monitor = createMonitor(app, { port: 0 });
  const worker = clientOf(await monitor.listen());
  await app.work();
  await ended(app, await app.enqueue({ workflow: "pondering", input: { text: SECRET } }));
  const text = await (await worker.send("/metrics", { key: scraper })).text();
  expect(text).toContain('fourfold_runs_total{pattern="executor",status="failed"} 1');
  const replies = await Promise.all([worker.send("/metrics"), worker.send("/v1/me", { key }), worker.send("/readyz")]);
  expect(replies.map(({ status }) => status)).toEqual([401, 404, 200]);
  await monitor.close();
});
