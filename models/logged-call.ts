import { describeError, type ErrorCode, FourfoldError, messageOf } from "../core/errors.js";
import type { EventBody, EventOf, ModelCalled } from "../core/events.js";
import { fingerprint } from "../core/json.js";
import type { Run } from "../core/run.js";
import type { Budget } from "../core/task.js";
import { abortable } from "./abortable.js";
import { budgetExceeded, budgetKeeper, type Reservation } from "./budget.js";
import type { Model, ModelReply, ModelRequest } from "./model.js";
import { endsUnopenedThought, visibleText } from "./visible-text.js";

/** One call to the model, which leaves one event in the log. It gives the reply's text. */
export type LoggedCall = (key: string, request: ModelRequest) => Promise<string>;

const NO_TOKENS = { inputTokens: 0, cachedTokens: 0, outputTokens: 0 };

export function liveCall(model: Model, run: Run, budget: Budget): LoggedCall {
  const reserve = budgetKeeper(run, budget);
  // Nothing marks the start of such a model's thinking, so its text is held until the reply is whole.
  let thinksAloud = false;

  function admit(key: string, request: ModelRequest, signal: AbortSignal): Reservation {
    try {
      signal.throwIfAborted();
      return reserve(request);
    } catch (thrown) {
      // It is no call and costs nothing, but a replay must be turned away at the same place.
      const error = named(thrown, model, signal);
      run.log({ type: "observed", key: admissionKey(key), error: describeError(error) });
      throw error;
    }
  }

  return async (key: string, request: ModelRequest): Promise<string> => {
    const signal = AbortSignal.any(request.signal ? [run.signal, request.signal] : [run.signal]);
    const call = { type: "model.called", key, model: model.id, promptHash: promptHash(request) } as const;
    const reservation = admit(key, request, signal);
    const started = performance.now();
    let tokens = NO_TOKENS;
    let outcome: Partial<Pick<ModelCalled, "model" | "text" | "error">> = {};
    try {
      const maxTokens = reservation.maxTokens ?? request.maxTokens;
      const onText = thinksAloud ? undefined : request.onText;
      const reply = await abortable(signal, () => model.generate({ ...request, maxTokens, signal, onText }));
      const text = textOf(reply, request);
      tokens = { ...NO_TOKENS, ...reply.usage };
      outcome = { text, model: reply.model ?? model.id };
      thinksAloud ||= endsUnopenedThought(reply.text);
      if (reply.stop === "length" && reservation.maxTokens) throw budgetExceeded(budget, "tokens");
      requireFinished(reply, model);
      return text;
    } catch (thrown) {
      const error = named(thrown, model, signal);
      outcome.error = describeError(error);
      throw error;
    } finally {
      reservation.release();
      run.log({ ...call, ...outcome, usage: { ...tokens, ms: Math.round(performance.now() - started) } });
    }
  };
}

export function replayedCall(run: Run, recording: readonly EventBody[]): LoggedCall {
  return async (key: string, request: ModelRequest): Promise<string> => {
    // A call that was made again after a crash is logged twice, and the run went on from the later one.
    const event = recording.findLast(
      (event): event is EventOf<"model.called" | "observed"> =>
        (event.type === "model.called" && event.key === key) ||
        (event.type === "observed" && event.key === admissionKey(key)),
    );
    if (!event) throw new FourfoldError("replay_diverged", `The original run made no model call "${key}".`);
    if (event.type === "observed") {
      run.log({ type: event.type, key: event.key, error: event.error });
    } else if (event.promptHash === promptHash(request)) {
      const { type, model, promptHash, text, error, usage } = event;
      run.log({ type, key, model, promptHash, text, error, usage });
      if (!error) return text ?? "";
    } else {
      throw new FourfoldError("replay_diverged", `The prompt of model call "${key}" differs from the original run's.`);
    }
    throw new FourfoldError(event.error?.code as ErrorCode, event.error?.message ?? "");
  };
}

function promptHash({ system, messages, output, maxTokens }: ModelRequest): string {
  return fingerprint({ system, messages, output, maxTokens });
}

function admissionKey(key: string): string {
  return `${key}:admission`;
}

/** No tools are offered, but some servers deliver structured output as a call to one. */
function textOf({ text, toolCalls }: ModelReply, { output }: ModelRequest): string {
  const args = output && toolCalls?.[0]?.args;
  return visibleText(args === undefined ? text : typeof args === "string" ? args : JSON.stringify(args));
}

function requireFinished({ stop, text }: ModelReply, { id }: Model): void {
  if (stop === "refusal") {
    const reason = visibleText(text).replace(/\s+/g, " ").trim().slice(0, 200);
    throw new FourfoldError(
      "model_refusal",
      `${id} refused to answer${reason && ` ("${reason}")`}. Reword the request.`,
    );
  }
  if (stop === "length") {
    throw new FourfoldError("model_truncated", `${id} reached its output limit mid-reply. Ask for less at a time.`);
  }
}

/** Whatever a model throws gets a code, so that a replay can throw the same. */
function named(thrown: unknown, model: Model, signal: AbortSignal): FourfoldError {
  const error: unknown = signal.aborted ? signal.reason : thrown;
  if (error instanceof FourfoldError) return error;
  if (signal.aborted) return new FourfoldError("cancelled", "The model call was cancelled.");
  return new FourfoldError("model_unavailable", `${model.id} failed: ${messageOf(error)}`);
}
