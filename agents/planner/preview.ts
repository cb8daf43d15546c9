import type { Outcome } from "../../core/result.js";
import type { Step } from "../../core/step.js";
import { callInWords } from "../../workflows/replies.js";
import type { Setting } from "./setup.js";
import { chosenBranch, type PlannerState } from "./state.js";

/** The outcome of a run that was asked only to plan. It asserts nothing, so it has no claims and no certainty. */
export function preview(state: PlannerState, { tools }: Setting): Outcome {
  const { actions, finishes } = chosenBranch(state);
  const steps = actions.map(({ tool, args }, index): Step => {
    const effect = tools.get(tool)?.effect ?? "write";
    return { key: `step:${index + 1}`, name: tool, tool, effect, status: "planned", args, checks: [] };
  });
  const lines = steps.map(({ tool, args, effect }, index) => {
    const warning = effect === "write" && !tools.get(tool)?.undo ? " This cannot be undone." : "";
    return `${index + 1}. ${callInWords({ tool, args })}${warning}`;
  });
  const answer = [
    steps.length > 0 ? "Nothing has been done. The plan is:" : "Nothing has been done, and the plan has no steps.",
    ...lines,
    ...(finishes ? [] : ["The rest depends on what these steps return."]),
  ];
  return { status: "completed", answer: answer.join("\n"), reply: answer.join("\n"), steps };
}
