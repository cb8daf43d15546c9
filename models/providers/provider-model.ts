import type { Deadline } from "../../core/deadline.js";
import { FourfoldError } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import { estimateInputTokens, estimateTokens } from "../estimate-tokens.js";
import type { Model, ModelReply, ModelRequest } from "../model.js";
import type { Endpoint } from "./endpoint.js";
import { failureOf } from "./failure.js";
import { diagnose, type Quirk, type Quirks } from "./quirks.js";
import { withRetries } from "./retry.js";

/**
 * One wire format. None sends `temperature` or `tool_choice`. The system prompt is marked for caching, which providers
 * do only above their own minimum length.
 */
export interface Api {
  /** The quirks that `send` can allow for. */
  quirks: Quirk[];
  /** Makes one HTTP request. It asks for a stream even if nobody reads along, or a long reply would look like silence. */
  send(request: ModelRequest, quirks: Quirks, deadline: Deadline): Promise<ModelReply>;
}

/** Adds what every API needs: loading at first use, retries, a timeout, and a memory of the server's quirks. */
export function providerModel(endpoint: Endpoint, load: () => Promise<Api>): Model {
  let loading: Promise<Api> | undefined;
  const known = new Set<Quirk>();
  const refusedSchemas = new Set<string>();

  return {
    id: endpoint.id,
    async generate(request: ModelRequest): Promise<ModelReply> {
      loading ??= load();
      const api = await loading;
      const schema = fingerprint(request.output?.schema);
      const quirks = new Set(known);
      if (refusedSchemas.has(schema)) quirks.add("no_such_schema");
      const relay = textRelay(endpoint, request);

      const reply = await withRetries(endpoint, request.signal, async (deadline) => {
        for (;;) {
          try {
            return await api.send({ ...request, onText: relay.restart() }, quirks, deadline);
          } catch (thrown) {
            const untried = api.quirks.filter((quirk) => !quirks.has(quirk));
            const quirk = diagnose(failureOf(thrown), request, untried);
            if (!quirk) throw thrown;
            quirks.add(quirk);
          }
        }
      });
      relay.end(reply);

      // A diagnosis is kept only once it has worked, so one odd complaint cannot degrade every later call.
      if (quirks.delete("no_such_schema")) refusedSchemas.add(schema);
      quirks.delete("no_room"); // That was about this prompt, not about the server.
      for (const quirk of quirks) known.add(quirk);
      return withUsage(reply, request);
    },
  };
}

/** A server that counts no tokens must not escape the budget. */
export function withUsage(reply: ModelReply, request: ModelRequest): ModelReply {
  if (reply.usage.inputTokens + reply.usage.outputTokens > 0) return reply;
  const usage = {
    inputTokens: estimateInputTokens(request),
    cachedTokens: 0,
    outputTokens: estimateTokens(reply.text),
  };
  return { ...reply, usage };
}

interface TextRelay {
  restart(): ModelRequest["onText"];
  end(reply: ModelReply): void;
}

/** Unless the caller can take back the text that was sent, a retry goes on only if it begins with the same words. */
function textRelay({ id }: Endpoint, { onText, onRestart }: ModelRequest): TextRelay {
  let sent = "";
  let position = 0;
  const diverged = (): FourfoldError =>
    new FourfoldError("model_unavailable", `${id} broke off in the middle of its reply. Try again.`, {
      retryable: true,
    });

  function write(delta: string): void {
    const repeated = position < sent.length ? sent.slice(position, position + delta.length) : "";
    if (!delta.startsWith(repeated)) throw diverged();
    position += delta.length;
    const fresh = delta.slice(repeated.length);
    sent += fresh;
    if (fresh) onText?.(fresh);
  }

  return {
    restart(): ModelRequest["onText"] {
      position = 0;
      if (onRestart) sent = "";
      onRestart?.();
      return onText && write;
    },
    end({ text, stop }: ModelReply): void {
      if (!onText || onRestart || stop === "refusal") return;
      if (!text.startsWith(sent)) throw diverged();
      if (text.length > sent.length) onText(text.slice(sent.length));
    },
  };
}
