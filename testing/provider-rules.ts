import { z } from "zod";
import { describeIssues } from "../core/errors.js";
import type { ContentPart, JsonSchema, Message, ModelRequest } from "../models/model.js";

export type Api = "anthropic" | "responses" | "chat";

const filled = z.string().regex(/\S/, "text content blocks must be non-empty");
const role = z.enum(["user", "assistant"]);
const text = (value: string): ContentPart => ({ type: "text", text: value });
const image = (url: string): ContentPart => ({ type: "image", url });
const turns = (part: z.ZodType<ContentPart>): z.ZodType<Message[]> =>
  z.array(z.strictObject({ role, content: z.union([filled, z.array(part).min(1)]) })).min(1);
const strictSchema = (api: Api): z.ZodType<JsonSchema> =>
  z.record(z.string(), z.unknown()).superRefine((schema, context) => {
    const problems = schema.type === "object" ? schemaProblems(schema, api) : ["the root must be an object"];
    for (const problem of problems) context.addIssue(`Invalid schema: ${problem}`);
  });
const namedFormat = { name: z.string().regex(/^[\w-]{1,64}$/), schema: strictSchema("chat"), strict: z.literal(true) };
const common = { model: filled, stream: z.boolean().optional() };

const anthropicText = z.strictObject({
  type: z.literal("text"),
  text: filled,
  cache_control: z.strictObject({ type: z.literal("ephemeral") }).optional(),
});
const anthropicImage = z.union([
  z.strictObject({ type: z.literal("url"), url: z.httpUrl() }).transform(({ url }) => url),
  z
    .strictObject({
      type: z.literal("base64"),
      media_type: z.enum(["image/jpeg", "image/png", "image/gif", "image/webp"]),
      data: z.base64(),
    })
    .transform(({ media_type, data }) => `data:${media_type};base64,${data}`),
]);

/** What each API accepts, read back into the request that it stands for. Unknown parameters are refused. */
const BODIES: Record<Api, z.ZodType<ModelRequest>> = {
  anthropic: z
    .strictObject({
      ...common,
      max_tokens: z.int().positive(),
      system: z.array(anthropicText).optional(),
      messages: turns(
        z.union([
          anthropicText.transform((block) => text(block.text)),
          z.strictObject({ type: z.literal("image"), source: anthropicImage }).transform(({ source }) => image(source)),
        ]),
      ).refine((messages) => messages.at(-1)?.role === "user", "This model does not support assistant prefill"),
      output_config: z
        .strictObject({ format: z.strictObject({ type: z.literal("json_schema"), schema: strictSchema("anthropic") }) })
        .optional(),
    })
    .transform(({ system = [], messages, max_tokens, output_config }) => ({
      system: system.map((block) => block.text).join("\n"),
      messages,
      maxTokens: max_tokens,
      output: output_config && titled(output_config.format.schema),
    })),

  responses: z
    .strictObject({
      ...common,
      store: z.boolean().optional(),
      instructions: z.string().optional(),
      max_output_tokens: z.int().min(16).optional(),
      prompt_cache_key: z.string().max(64).optional(),
      input: turns(
        z.union([
          z.strictObject({ type: z.literal("input_text"), text: z.string() }).transform((part) => text(part.text)),
          z
            .strictObject({ type: z.literal("input_image"), image_url: z.url(), detail: z.string() })
            .transform((part) => image(part.image_url)),
        ]),
      ),
      text: z.strictObject({ format: z.strictObject({ type: z.literal("json_schema"), ...namedFormat }) }).optional(),
    })
    .transform(({ instructions = "", input, max_output_tokens, text }) => ({
      system: instructions,
      messages: input,
      maxTokens: max_output_tokens,
      output: text && { name: text.format.name, schema: text.format.schema },
    })),

  chat: z
    .strictObject({
      ...common,
      max_tokens: z.int().positive().optional(),
      max_completion_tokens: z.int().positive().optional(),
      stream_options: z.strictObject({ include_usage: z.boolean() }).optional(),
      messages: z
        .array(
          z.strictObject({
            role: z.enum(["system", "user", "assistant"]),
            content: z.union([
              z.string(),
              z.array(
                z.union([
                  z.strictObject({ type: z.literal("text"), text: z.string() }),
                  z
                    .strictObject({ type: z.literal("image_url"), image_url: z.strictObject({ url: z.url() }) })
                    .transform((part) => image(part.image_url.url)),
                ]),
              ),
            ]),
          }),
        )
        .min(1),
      response_format: z
        .discriminatedUnion("type", [
          z.strictObject({ type: z.literal("json_object") }),
          z.strictObject({ type: z.literal("json_schema"), json_schema: z.strictObject(namedFormat) }),
        ])
        .optional(),
    })
    .refine((body) => body.stream || !body.stream_options, "stream_options is only allowed when stream is enabled")
    .refine(
      (body) => body.response_format?.type !== "json_object" || /json/i.test(JSON.stringify(body.messages)),
      "messages must contain the word 'json'",
    )
    .transform(({ messages, max_tokens, max_completion_tokens }) => ({
      system: String(messages.find(({ role }) => role === "system")?.content ?? ""),
      messages: messages.filter((message): message is Message => message.role !== "system"),
      maxTokens: max_tokens ?? max_completion_tokens,
    })),
};

export const embeddingsBody = z.strictObject({
  model: filled,
  input: z.array(z.string().min(1)).min(1).max(2048),
  encoding_format: z.literal("float"),
});

const ANTHROPIC_MAX_UNIONS = 16;
const NEVER_STRICT = ["oneOf", "allOf", "not", "propertyNames", "patternProperties", "prefixItems"];
const NOT_IN_ANTHROPIC = ["minimum", "maximum", "multipleOf", "minLength", "maxLength", "maxItems"];
const SCHEMA_IN_PROMPT = /\s*Reply with one JSON object[^\n]*\n(\{.*\})$/;

/** The request that a body stands for, or why the real API would refuse it. */
export function readRequest(api: Api, body: unknown): ModelRequest | string {
  const parsed = BODIES[api].safeParse(body);
  if (!parsed.success) return describeIssues(parsed.error);
  const { system } = parsed.data;
  const [instruction, schema] = SCHEMA_IN_PROMPT.exec(system) ?? [];
  if (!instruction || !schema) return parsed.data;
  return { ...parsed.data, system: system.slice(0, -instruction.length), output: titled(JSON.parse(schema)) };
}

function titled({ title, ...schema }: JsonSchema): ModelRequest["output"] {
  return { name: String(title), schema };
}

function schemaProblems(root: JsonSchema, api: Api): string[] {
  const nodes = subschemas(root);
  const banned = api === "anthropic" ? [...NEVER_STRICT, ...NOT_IN_ANTHROPIC] : NEVER_STRICT;
  const problems = nodes.flatMap((node) => {
    const required = (node.required ?? []) as string[];
    const optional = Object.keys(node.properties ?? {}).filter((name) => !required.includes(name));
    return [
      ...banned.filter((keyword) => keyword in node).map((keyword) => `'${keyword}' is not permitted`),
      !(node.type || node.anyOf || node.$ref || node.enum) && "a schema must have a 'type'",
      node.type === "array" && !node.items && "an array must have 'items'",
      node.type === "object" && node.additionalProperties !== false && "'additionalProperties' must be false",
      api !== "anthropic" && optional.length > 0 && `'required' must include ${optional.join(", ")}`,
      api === "anthropic" && node.$ref === "#" && "recursive schemas are not supported",
    ].filter((problem) => problem !== false);
  });
  const unions = nodes.filter((node) => node.anyOf).length;
  return api === "anthropic" && unions > ANTHROPIC_MAX_UNIONS ? [...problems, "too many union types"] : problems;
}

function subschemas(schema: JsonSchema): JsonSchema[] {
  const children = [schema.properties, schema.$defs, schema.anyOf, schema.items && [schema.items]];
  return [schema, ...children.flatMap((group) => Object.values(group ?? {}) as JsonSchema[]).flatMap(subschemas)];
}
