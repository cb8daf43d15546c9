import type { z } from "zod";
import type { Deadline } from "../core/deadline.js";
import { FourfoldError } from "../core/errors.js";
import type { ZodType } from "../core/json-schema.js";
import type { Run } from "../core/run.js";
import type { Prompt, RunModel } from "../models/model.js";
import { runContext } from "./context.js";
import { unwatched } from "./guard/wire.js";
import type { ToolContext } from "./tool.js";

interface Attempt {
  idempotencyKey: string;
  /** Names its model calls. */
  attempt: number | string;
  /** Only a write may change the shared state or publish. */
  writes: boolean;
  onChange?(): void;
}

/** What one attempt at a call is told. */
export function toolContext(
  run: Run & { model?: RunModel },
  { idempotencyKey, attempt, writes, onChange }: Attempt,
  deadline: Deadline,
): ToolContext {
  const { model } = run;
  let calls = 0;
  return Object.assign(runContext(run, deadline), run.shared(writes ? idempotencyKey : undefined, onChange), {
    idempotencyKey,
    async generate<T>(prompt: Omit<Prompt, "key"> & { schema: ZodType<T> }) {
      if (!model) {
        throw new FourfoldError("model_required", "It needs a model. Set FOURFOLD_MODEL, or `model` in the config.");
      }
      const signal = prompt.signal ? AbortSignal.any([deadline.signal, prompt.signal]) : deadline.signal;
      const schema = prompt.schema as z.ZodType<T>;
      return unwatched(() =>
        model.object({ ...prompt, schema, key: `reply:${idempotencyKey}:${attempt}:${++calls}`, signal }),
      );
    },
  });
}
