import { z } from "zod";
import { FourfoldError, messageOf, validate } from "../../core/errors.js";
import required from "../../core/required.cjs";
import { foreignError } from "../guard/doubt.js";
import { inputJsonSchema } from "../json-schema.js";
import { defineTool, type Tool } from "../tool.js";
import { overridesSchema, type ToolOverrides, withOverrides } from "./overrides.js";

/** The part of a LangChain tool that is used, so that any copy or version of LangChain will do. */
export interface LangChainTool {
  name: string;
  description?: string;
  schema: unknown;
  invoke(input: never, config?: { signal?: AbortSignal; configurable?: Record<string, unknown> }): Promise<unknown>;
}

const toolMessageSchema = z.object({ tool_call_id: z.string(), content: z.unknown(), status: z.string().optional() });

/** Adapts a LangChain tool. It finds `runId`, `principal` and `idempotencyKey` in `config.configurable`. */
export function langchainTool(tool: LangChainTool, overrides: ToolOverrides = {}): Tool {
  if (!isLangChainTool(tool)) {
    throw new FourfoldError("invalid_definition", "langchainTool needs a LangChain tool, such as tool() makes.");
  }
  validate(overridesSchema, overrides, `overrides of tool "${tool.name}"`, "invalid_definition");
  const { name, description } = tool;
  return defineTool({
    ...withOverrides({ name, description, schema: overrides.input ? {} : jsonSchemaOf(tool.schema) }, overrides),
    async run(input, { signal, ...configurable }) {
      const output = await tool.invoke(input as never, { signal, configurable });
      const { data: message } = toolMessageSchema.safeParse(output);
      if (message?.status === "error") throw foreignError(messageOf(message.content));
      return message ? message.content : output;
    },
  });
}

export function isLangChainTool(value: unknown): value is LangChainTool {
  const { name, schema, invoke } = Object(value);
  return typeof name === "string" && Boolean(schema) && typeof invoke === "function";
}

/** The tool parses its input itself. Going by way of JSON Schema keeps its transforms from being applied twice. */
function jsonSchemaOf(schema: unknown): Record<string, unknown> {
  if (schema instanceof z.ZodType) return inputJsonSchema(schema);
  const { toJsonSchema } = required.langchainSchemas();
  return toJsonSchema(schema as Parameters<typeof toJsonSchema>[0]);
}
