import type { z } from "zod";
import { describeIssues } from "../core/errors.js";
import type { Step } from "../core/step.js";
import { fromTypedJson, type TypedJson, toTypedJson } from "../core/typed-json.js";

/** Characters of a tool's arguments or output. The step fails, and a write that was made is undone. @limit Workflows */
const MAX_LENGTH = 256_000;

/** A value as the log will hold it. Throws, with the reason, if it cannot be kept. */
export function storable(value: unknown): TypedJson {
  const kept = toTypedJson(value);
  const length = JSON.stringify(kept.json)?.length ?? 0;
  if (length > MAX_LENGTH) throw new Error(`it has ${length} characters, and the limit is ${MAX_LENGTH}`);
  return kept;
}

/** What a schema makes of a value, as the log will hold it. Throws, with the reason, if it does not fit. */
export async function conforming(schema: z.ZodType, value: unknown): Promise<TypedJson> {
  const parsed = await schema.safeParseAsync(value);
  if (!parsed.success) throw new Error(describeIssues(parsed.error));
  return storable(parsed.data);
}

/** A step's arguments as its tool's schema made them. Each call gives a fresh copy. */
export function argsOf({ args, argTypes }: Pick<Step, "args" | "argTypes">): unknown {
  return fromTypedJson({ json: args, types: argTypes });
}

/** A step's output as its tool gave it. Each call gives a fresh copy. */
export function outputOf({ output, outputTypes }: Pick<Step, "output" | "outputTypes">): unknown {
  return fromTypedJson({ json: output, types: outputTypes });
}
