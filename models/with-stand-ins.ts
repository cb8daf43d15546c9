import { FourfoldError, hasCode } from "../core/errors.js";
import type { Model, ModelReply, ModelRequest } from "./model.js";

/** The calls that read a turn or judge claims, by the name of their output. */
const FAST_CALLS = ["reading", "entailment"];
/** How long a model that was down is tried last, so that not every call waits for it to fail again. @limit Models */
const REST_MS = 30_000;

export function isFastCall(key = ""): boolean {
  return FAST_CALLS.includes(key.split(":")[0] ?? "");
}

/** `main`, under its own id, with others that take some of its calls. Each reply names the model that gave it. */
export function withStandIns(main: Model, { fast, fallbacks }: { fast?: Model; fallbacks: Model[] }): Model {
  if (!fast && fallbacks.length === 0) return main;
  const downUntil = new Map<Model, number>();
  const isResting = (model: Model): number => Number((downUntil.get(model) ?? 0) > Date.now());

  return {
    id: main.id,
    async generate(request: ModelRequest): Promise<ModelReply> {
      const wanted = [...(fast && isFastCall(request.output?.name) ? [fast] : []), main, ...fallbacks];
      const failures: unknown[] = [];
      let hasSpoken = false;
      const onText = (delta: string): void => {
        hasSpoken ||= delta !== "" && !request.onRestart;
        request.onText?.(delta);
      };
      for (const model of wanted.toSorted((a, b) => isResting(a) - isResting(b))) {
        try {
          const reply = await model.generate({ ...request, onText: request.onText && onText });
          downUntil.delete(model);
          return { ...reply, model: model.id };
        } catch (error) {
          // A stand-in that is set up wrongly must not keep the next call from a model that may be back.
          if (!isDown(error)) downUntil.clear();
          // Text that has been shown cannot be carried on by another model.
          if (!isDown(error) || hasSpoken || request.signal?.aborted) throw error;
          downUntil.set(model, Date.now() + REST_MS);
          failures.push(error);
          request.onRestart?.();
        }
      }
      throw failures[0];
    },
  };
}

/** A wrong key or a refusal is for the operator to see, and no reason to send the prompt elsewhere. */
function isDown(error: unknown): boolean {
  return (
    !(error instanceof FourfoldError) || hasCode(error, "model_unavailable") || hasCode(error, "model_rate_limited")
  );
}
