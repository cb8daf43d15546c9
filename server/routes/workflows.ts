import { z } from "zod";
import { toolsOf, usablePatterns } from "../../agents/registered/definition.js";
import { toJsonSchema } from "../../core/json-schema.js";
import { isAllowed } from "../../core/principal.js";
import { resultSchema } from "../../core/result.js";
import { taskOptionsSchema } from "../../core/task.js";
import { executeSubmission } from "../../runtime/submission.js";
import { flowOf } from "../../workflows/flow.js";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import { kindOf } from "../../workflows/step-kinds.js";
import type { Tool } from "../../workflows/tool.js";
import { mayRun } from "../../workflows/workflow.js";
import { type Call, defineRoute, type HttpRoute } from "../route.js";
import { answer, callerOptions } from "../submission.js";

const executeSchema = taskOptionsSchema
  .pick({ conversationId: true, planOnly: true, budget: true })
  .extend({ input: z.unknown().optional().describe("As the workflow's `input` in /v1/discovery describes it.") });

const jsonSchema = z.record(z.string(), z.unknown()).describe("A JSON Schema.");
const described = { name: z.string(), description: z.string(), input: jsonSchema, output: jsonSchema };
const discoverySchema = z.object({
  workflows: z.array(
    z.object({
      ...described,
      examples: z.array(z.string()),
      writes: z.boolean(),
      steps: z.array(z.object({ name: z.string(), tool: z.string() })),
    }),
  ),
  tools: z.array(z.object({ ...described, effect: z.enum(["read", "write"]), undoable: z.boolean() })),
  patterns: z
    .array(z.object({ name: z.string(), description: z.string(), examples: z.array(z.string()) }))
    .describe("Those of the config. Give a name as `pattern`."),
});

export const workflowRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/v1/workflows/:workflow/execute",
    name: "execute",
    summary: "Run a workflow by name.",
    access: "caller",
    body: executeSchema,
    example: { input: { orderId: "1042" } },
    response: resultSchema,
    streams: "if accepted",
    headers: ["Idempotency-Key", "Prefer", "Last-Event-ID"],
    handle(call) {
      const { input, budget, ...rest } = call.body;
      const options = { ...rest, ...callerOptions(call, budget) };
      return answer(call, executeSubmission(call.services.settings, call.params.workflow, input, options));
    },
  }),
  defineRoute({
    method: "GET",
    path: "/v1/discovery",
    name: "discover",
    summary:
      "List the workflows, tools and registered patterns that you may use, with the JSON Schemas of inputs and outputs.",
    access: "caller",
    response: discoverySchema,
    handle: discover,
  }),
];

function discover({ services: { settings }, principal }: Call): z.infer<typeof discoverySchema> {
  const workflows = settings.workflows.filter((workflow) => mayRun(principal, workflow));
  const patterns = usablePatterns(settings.patterns, principal);
  const tools = [
    ...workflows.flatMap(({ steps }) => steps.map(({ tool }) => tool)),
    ...toolsOf(patterns),
    ...settings.tools,
  ];
  const permitted = new Map(tools.filter(({ roles }) => isAllowed(principal, roles)).map((tool) => [tool.name, tool]));
  const output = outputJsonSchema(resultSchema);
  return {
    workflows: workflows.map(({ name, description, examples, writes, input, ...workflow }) => ({
      ...{ name, description, examples: [...examples], writes, input: inputJsonSchema(input), output },
      steps: flowOf(workflow).map((step) => ({ name: step.name, tool: kindOf(step) })),
    })),
    tools: [...permitted.values()].map(describeTool),
    patterns: patterns.map(({ name, description, examples = [] }) => ({ name, description, examples: [...examples] })),
  };
}

function describeTool(tool: Tool): z.infer<typeof discoverySchema>["tools"][number] {
  const { name, description, effect, input, output = z.unknown(), undo } = tool;
  return {
    ...{ name, description, effect, undoable: undo !== undefined },
    ...{ input: inputJsonSchema(input), output: outputJsonSchema(output) },
  };
}

function outputJsonSchema(schema: z.ZodType): z.core.JSONSchema.JSONSchema {
  return toJsonSchema(schema, { unrepresentable: "any" });
}
