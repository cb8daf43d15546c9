import {
  type Attributes,
  type ContextManager,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type TracerProvider,
  trace,
} from "@opentelemetry/api";
import { undoneRunOf } from "../../core/undo.js";
import type { Drive, ModelCall } from "./drives.js";

/** A refusal or a rejected review has a code too, but is the run working as it should. */
const FAULTY: Drive["status"][] = ["failed", "rolled_back", "queued"];

/** Records a drive as spans, by OpenTelemetry's GenAI conventions. Nothing comes of it unless the host has a provider. */
export function traceDrive(drive: Drive): void {
  const { runId, status, pattern = "fourfold", workflow } = drive;
  const host = registered();
  const tracer = host.trace?.getTracer("fourfold");
  if (!tracer) return;
  const active = host.context?.active() ?? ROOT_CONTEXT;
  const undoes = undoneRunOf(runId);
  const operation = workflow ? "invoke_workflow" : "invoke_agent";
  const root = tracer.startSpan(
    `${operation} ${workflow ?? pattern}`,
    {
      startTime: new Date(drive.began),
      attributes: {
        "gen_ai.operation.name": operation,
        ...(workflow ? { "gen_ai.workflow.name": workflow } : { "gen_ai.agent.name": pattern }),
        "fourfold.run.id": runId,
        "fourfold.run.status": status,
        ...(undoes && { "fourfold.run.undoes": undoes }),
      },
    },
    active,
  );
  if (!root.isRecording()) return;

  const parent = trace.setSpan(active, root);
  for (const call of drive.modelCalls) {
    const attributes = chatAttributes(call);
    const options = { kind: SpanKind.CLIENT, startTime: new Date(call.began), attributes };
    end(tracer.startSpan(`chat ${attributes["gen_ai.request.model"]}`, options, parent), call);
  }
  for (const call of drive.toolCalls) {
    const attributes = {
      "gen_ai.operation.name": "execute_tool",
      "gen_ai.tool.name": call.tool,
      "gen_ai.tool.type": "function",
      "gen_ai.tool.call.id": `${runId}:${call.key}`,
      "fourfold.tool.undo": call.undo,
    };
    end(tracer.startSpan(`execute_tool ${call.tool}`, { startTime: new Date(call.began), attributes }, parent), call);
  }
  end(root, { ended: drive.ended, error: FAULTY.includes(status) ? drive.error : undefined });
}

/**
 * What the host has registered, through whichever copy of the API it has. Our copy's `trace.getTracer` would pass over
 * that of an older one in silence, though nothing here needs more than version 1.0.
 */
function registered(): { trace?: TracerProvider; context?: ContextManager } {
  return Reflect.get(globalThis, Symbol.for("opentelemetry.js.api.1")) ?? {};
}

function chatAttributes({ model, usage }: ModelCall): Attributes {
  const [, provider = "custom", name = model] = /^([^:]+):(.+)$/.exec(model) ?? [];
  return {
    "gen_ai.operation.name": "chat",
    "gen_ai.provider.name": provider,
    "gen_ai.request.model": name,
    "gen_ai.usage.input_tokens": usage.inputTokens,
    "gen_ai.usage.cache_read.input_tokens": usage.cachedTokens,
    "gen_ai.usage.output_tokens": usage.outputTokens,
  };
}

function end(span: Span, { ended, error }: Pick<Drive, "ended" | "error">): void {
  if (error) span.setAttribute("error.type", error).setStatus({ code: SpanStatusCode.ERROR });
  span.end(new Date(ended));
}
