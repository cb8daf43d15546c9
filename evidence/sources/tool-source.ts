import { randomUUID } from "node:crypto";
import type { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { recordsOf } from "./records.js";
import type { Source, SourceContext, SourceOptions } from "./source.js";

/** As much of a `defineTool` tool as a source needs. */
export interface ReadTool<Input> extends SourceOptions {
  effect: "read" | "write";
  input: z.ZodType<Input>;
  output?: z.ZodType;
  run(input: Input, context: SourceContext & { idempotencyKey: string }): unknown;
}

/** A read tool as a source, with the tool's own roles and time limit. */
export function toolSource<Input>(tool: ReadTool<Input>): Source<Input> {
  const { name, description, roles, timeoutMs, input, output } = tool;
  if (tool.effect !== "read") {
    throw new FourfoldError(
      "invalid_definition",
      `The tool ${name} cannot be a source, since its effect is not "read". Put it in a workflow instead.`,
    );
  }
  return {
    name,
    description,
    roles,
    timeoutMs,
    input,
    async read(args, context) {
      const value = await tool.run(args, { ...context, idempotencyKey: randomUUID() });
      return recordsOf(output ? validate(output, value, `output of ${name}`) : value, args);
    },
  };
}
