import { pathOf } from "../../agents/steps/site.js";
import type { Step } from "../../core/step.js";
import { stepAt } from "../../workflows/flow.js";
import type { Tool } from "../../workflows/tool.js";
import { type AccessDeps, toolsNamed } from "../access/label.js";

/** The tool of the step's own workflow. If that has changed or gone, any registered tool of that name will do. */
export function toolOfWrite(settings: AccessDeps["settings"], step: Step): Tool | undefined {
  const workflow = settings.workflows.find(({ name }) => name === step.workflow);
  const placed = workflow && stepAt(workflow, pathOf(step.key.slice(step.key.indexOf("step:"))));
  const named = workflow?.steps.filter(({ name }) => name === step.name) ?? [];
  const own = [...named, ...(workflow?.steps ?? [])].map(({ tool }) => tool);
  const tools = [...(placed && "tool" in placed ? [placed.tool] : []), ...own, ...toolsNamed(settings, step.tool)];
  return tools.find(({ name }) => name === step.tool);
}
