import { z } from "zod";
import type { Result } from "../core/result.js";
import type { FlowStep, NestedStep } from "../workflows/step-kinds.js";
import { defineTool, type Tool } from "../workflows/tool.js";
import { defineWorkflow, type Workflow } from "../workflows/workflow.js";
import type { WorkflowStep } from "../workflows/workflow-step.js";

/** Makes small workflows whose tools note each call and undo that reaches them. */
export interface Workbench {
  workflows: Workflow[];
  /** A step with a write tool of its own, which has an undo. Both can be overridden. */
  step(name: string, tool?: Partial<Tool>, step?: Partial<WorkflowStep>): WorkflowStep;
  /** Adds a workflow to `workflows`, and gives its name. */
  workflow(...steps: FlowStep[]): string;
  /** A step that nests a workflow of these steps, which is not registered by itself. */
  nested(name: string, steps: FlowStep[], more?: Partial<Workflow>): NestedStep;
  /** What reached the tools in a run: `["a", "b", "undo a"]`. */
  calls(run: Pick<Result, "runId">): string[];
}

export function workbench(): Workbench {
  const reached: { runId: string; what: string }[] = [];
  const workflows: Workflow[] = [];
  let tools = 0;
  return {
    workflows,
    step(name, overrides = {}, step = {}) {
      const given = {
        run: () => ({ made: name }),
        undo: overrides.effect === "read" ? undefined : () => {},
        ...overrides,
      };
      const { run, undo }: Pick<Tool, "run" | "undo"> = given;
      const tool = defineTool({
        ...{ name: `${name}_${++tools}`, description: name, effect: "write", input: z.looseObject({}), ...overrides },
        run(input, context) {
          reached.push({ runId: context.runId, what: name });
          return run(input, context);
        },
        undo:
          undo &&
          ((input, output, context) => {
            reached.push({ runId: context.runId, what: `undo ${name}` });
            return undo(input, output, context);
          }),
      });
      return { name, tool, args: ({ input }) => input, ...step };
    },
    workflow(...steps) {
      const name = `workflow_${workflows.length + 1}`;
      workflows.push(
        defineWorkflow({ name, description: "A test's workflow", input: z.looseObject({}), steps } as never),
      );
      return name;
    },
    nested(name, steps, more) {
      const definition = { name: `nested_${++tools}`, description: name, input: z.looseObject({}), steps, ...more };
      return { name, workflow: defineWorkflow(definition as never), args: ({ input }) => input };
    },
    calls: ({ runId }) => reached.filter((each) => each.runId === runId).map(({ what }) => what),
  };
}

export function fail(): never {
  throw new Error("The service is down");
}

export function hang(): Promise<never> {
  return new Promise(() => {});
}
