import type { z } from "zod";
import { describeIssues, FourfoldError, messageOf } from "../core/errors.js";
import { asStored } from "../core/json.js";
import { toJsonSchema } from "../core/json-schema.js";
import type { Run } from "../core/run.js";
import type { Budget } from "../core/task.js";
import { findJson } from "./find-json.js";
import { liveCall, replayedCall } from "./logged-call.js";
import type { JsonSchema, Message, Model, ModelRequest, ObjectPrompt, Prompt, RunModel } from "./model.js";
import { upToLastItem } from "./partial-json.js";
import { fromStrict, toStrict } from "./strict-schema.js";
import { visibleStream } from "./visible-text.js";

export { usageOf } from "./budget.js";

type Reading<T> = { value: T } | { problem: string };

/** Make one for a run and share it: it is what counts the calls in flight against the budget. */
export function createRunModel(model: Model, run: Run, budget: Budget): RunModel {
  const call = run.recording ? replayedCall(run, run.recording) : liveCall(model, run, budget);

  return {
    id: model.id,

    async text(prompt: Prompt & Pick<ModelRequest, "onText">): Promise<string> {
      const stream = prompt.onText && visibleStream(prompt.onText);
      const text = await call(prompt.key, { ...requestOf(prompt), onText: stream?.write });
      stream?.end(text);
      return text;
    },

    async object<T>(prompt: ObjectPrompt<T>): Promise<T> {
      const { key, schema, onPartial } = prompt;
      const [name = key] = key.split(":");
      return generateObject(model.id, { ...requestOf(prompt), name, schema }, (request, isRepair) =>
        isRepair
          ? call(`${key}:repair`, request)
          : call(key, { ...request, ...(onPartial && partials(schema, onPartial)) }),
      );
    },
  };
}

/** Output that passes the schema, after at most one repair. `call` gives the text of the model's reply. */
export async function generateObject<T>(
  modelId: string,
  { name, schema, ...asked }: Omit<ModelRequest, "output"> & { name: string; schema: z.ZodType<T> },
  call: (request: ModelRequest, isRepair: boolean) => Promise<string>,
): Promise<T> {
  const jsonSchema = jsonSchemaOf(schema);
  const request = { ...asked, output: { name, schema: toStrict(jsonSchema) } };

  const reply = await call(request, false);
  const first = await read(reply, schema, jsonSchema);
  if ("value" in first) return first.value;

  const messages = [...request.messages, ...repairMessages(reply, first.problem)];
  const second = await read(await call({ ...request, messages }, true), schema, jsonSchema);
  if ("value" in second) return second.value;
  throw new FourfoldError(
    "model_invalid_output",
    `${modelId} twice gave an unusable "${name}" (${second.problem}). Try again, or use a more capable model.`,
  );
}

function partials<T>(schema: z.ZodType<T>, onPartial: (soFar: T) => void): Pick<ModelRequest, "onText" | "onRestart"> {
  const jsonSchema = jsonSchemaOf(schema);
  let [reply, last] = ["", ""];
  return {
    onRestart(): void {
      reply = "";
    },
    onText(delta: string): void {
      reply += delta;
      const json = delta.includes("}") && upToLastItem(reply);
      if (!json || json === last) return;
      last = json;
      const parsed = schema.safeParse(asStored(fromStrict(findJson(json)[0], jsonSchema)));
      if (parsed.success) onPartial(parsed.data);
    },
  };
}

function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  return toJsonSchema(schema, { io: "input", unrepresentable: "any" });
}

function requestOf({ system, prompt, maxTokens, signal }: Prompt): ModelRequest {
  // Providers refuse a body with half a surrogate pair in it.
  return { system: asStored(system), messages: [{ role: "user", content: asStored(prompt) }], maxTokens, signal };
}

async function read<T>(reply: string, schema: z.ZodType<T>, jsonSchema: JsonSchema): Promise<Reading<T>> {
  let problem: string | undefined;
  for (const candidate of findJson(reply)) {
    try {
      const parsed = await schema.safeParseAsync(asStored(fromStrict(candidate, jsonSchema)));
      if (parsed.success) return { value: parsed.data };
      problem ??= describeIssues(parsed.error);
    } catch (error) {
      problem ??= messageOf(error);
    }
  }
  return { problem: problem ?? "it holds no complete JSON value" };
}

function repairMessages(reply: string, problem: string): Message[] {
  return [
    // Anthropic refuses an empty turn.
    { role: "assistant", content: reply.trim() || "(no reply)" },
    {
      role: "user",
      content: `That reply cannot be used: ${problem}\nSend the whole JSON again, corrected, and nothing else.`,
    },
  ];
}
