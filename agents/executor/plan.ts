// What a workflow would do, for a request with `planOnly`.
import type { Outcome } from "../../core/result.js";
import type { Step } from "../../core/step.js";
import { callsIn, childrenOf, flowOf } from "../../workflows/flow.js";
import { type FlowStep, kindOf } from "../../workflows/step-kinds.js";
import type { Workflow } from "../../workflows/workflow.js";
import { stepKey } from "../acting.js";

export function planOf(workflow: Workflow): Outcome {
  const lead = `Nothing was done. The workflow ${workflow.name} would take these steps:`;
  return {
    status: "completed",
    answer: [lead, ...linesOf(flowOf(workflow))].join("\n"),
    steps: plannedSteps(workflow),
  };
}

export function plannedSteps(workflow: Workflow): Step[] {
  return flowOf(workflow).map((step, index) => {
    const effect = callsIn([step]).some(({ tool }) => tool.effect === "write") ? "write" : "read";
    return { key: stepKey(index), name: step.name, tool: kindOf(step), effect, status: "planned", checks: [] };
  });
}

function linesOf(steps: readonly FlowStep[]): string[] {
  return steps.flatMap((step, index) => {
    const [what, ...guards] = notesOn(step);
    const notes = [what, "each" in step && "once for each item", step.when && "only if it applies", ...guards];
    const own = `${index + 1}. ${step.name} (${kindOf(step)}): ${notes.filter(Boolean).join("; ")}`;
    return [own, ...linesOf(childrenOf(step)).map((line) => `   ${line}`)];
  });
}

function notesOn(step: FlowStep): unknown[] {
  if ("parallel" in step) return ["takes these at the same time"];
  if ("workflow" in step) return [`runs ${step.workflow.name}`, step.workflow.confirm && "needs your yes"];
  if ("sleep" in step) return ["waits for a time"];
  if ("waitFor" in step) return [`waits for a message on ${step.waitFor.topic}`];
  if ("ask" in step) return ["asks you a question"];
  const { tool, require = [], rules = [], confirm, approval } = step;
  return [
    tool.effect === "read" ? "reads" : tool.undo ? "writes, and can be undone" : "writes, and cannot be undone",
    ...[...require, ...rules, ...(tool.rules ?? [])].map((condition) => `checks that ${condition.name}`),
    (confirm || tool.confirm) && "needs your yes",
    approval && "may need approval",
  ];
}
