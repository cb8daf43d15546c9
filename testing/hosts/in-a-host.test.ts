import { trace as ourTrace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import * as older from "older-opentelemetry-api";
import { z as zod3 } from "older-zod";
import { expect, it, onTestFinished, vi } from "vitest";
import { createProgram } from "../../cli/program.js";
import { FourfoldError } from "../../core/errors.js";
import { resolveModel } from "../../models/resolve.js";
import { traceDrive } from "../../runtime/observability/trace-drive.js";
import { defineTool } from "../../workflows/tool.js";
import { ROOT } from "../cli.js";
import { startProvider } from "../provider.js";

function recording() {
  const exporter = new InMemorySpanExporter();
  return { exporter, provider: new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }) };
}

it("traces beneath the span of a host that has an older copy of OpenTelemetry", () => {
  const { exporter, provider } = recording();
  const host = provider.getTracer("host").startSpan("host");
  const active = () => older.trace.setSpan(older.ROOT_CONTEXT, host);
  older.trace.setGlobalTracerProvider(provider);
  older.context.setGlobalContextManager({ active, disable() {} } as unknown as older.ContextManager);
  onTestFinished(() => void Reflect.deleteProperty(globalThis, Symbol.for("opentelemetry.js.api.1")));
  expect(ourTrace.getTracer("ours").startSpan("passed over").isRecording()).toBe(false);

  traceDrive({
    runId: "r",
    status: "completed",
    pattern: "executor",
    began: 1,
    ended: 2,
    modelCalls: [],
    toolCalls: [],
  });
  expect(exporter.getFinishedSpans()).toMatchObject([
    { name: "invoke_agent executor", parentSpanContext: { spanId: host.spanContext().spanId } },
  ]);
});

it("lets Anthropic's SDK add no span of its own", async () => {
  const { provider } = recording();
  const getTracer = vi.spyOn(provider, "getTracer");
  ourTrace.setGlobalTracerProvider(provider);
  onTestFinished(() => void Reflect.deleteProperty(globalThis, Symbol.for("opentelemetry.js.api.1")));
  const anthropic = await startProvider();
  onTestFinished(() => anthropic.close());

  const model = await resolveModel(anthropic.model("anthropic"));
  await model.generate({ system: "Greet.", messages: [{ role: "user", content: "Hello" }] });
  expect([anthropic.requests.length, getTracer.mock.calls]).toEqual([1, []]);
});

it("tells a host with Zod 3 where it has Zod 4", () => {
  const tool = { name: "look", description: "Look", effect: "read", input: zod3.object({}), run: () => 1 };
  expect(() => defineTool(tool as never)).toThrow('import z from "zod/v4"');
});

it("knows the errors of another copy of itself", async () => {
  const copy: typeof import("../../core/errors.js") = await import(`${ROOT}dist/core/errors.js`);
  class Special extends FourfoldError {}
  const theirs = new copy.FourfoldError("closed", "Closed.");
  expect(copy.FourfoldError).not.toBe(FourfoldError);
  expect([theirs, new Error("Closed."), null].map((error) => error instanceof FourfoldError)).toEqual([
    true,
    false,
    false,
  ]);
  expect([theirs, new Special("closed", "")].map((error) => error instanceof Special)).toEqual([false, true]);
});

it.each([
  ["tcp://10.96.0.12:4040", undefined],
  ["8080", 8080],
])("takes FOURFOLD_PORT=%s, which Kubernetes may set, as the port %s", async (value, port) => {
  vi.stubEnv("FOURFOLD_PORT", value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const program = createProgram();
  const serve = vi.fn();
  program.commands.find((command) => command.name() === "serve")!.action((flags) => serve(flags.port));
  await program.parseAsync(["serve"], { from: "user" });
  expect(serve.mock.calls).toEqual([[port]]);
});
