import { z } from "zod";
import { defineTool } from "../workflows/tool.js";
import { defineWorkflow, type Workflow } from "../workflows/workflow.js";

/** A workflow of one step that does nothing, for tests of where requests go. */
export function describedWorkflow(
  effect: "read" | "write",
  name: string,
  description: string,
  examples: string[],
  { roles, input = z.object({ orderId: z.string() }) }: { roles?: string[]; input?: z.ZodType<object> } = {},
): Workflow {
  const tool = defineTool({ name, description, effect, input: z.object({}), run: () => ({}) });
  return defineWorkflow({
    name,
    description,
    examples,
    roles,
    input,
    steps: [{ name: "act", tool, args: () => ({}) }],
  });
}
