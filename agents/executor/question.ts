import type { Outcome } from "../../core/result.js";
import type { PendingWorkflow } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { type InputField, inputFields } from "../../workflows/input-fields.js";
import type { Workflow } from "../../workflows/workflow.js";

interface Doubts {
  ambiguous: string[];
  /** What the schema found wrong with values that were given. */
  problem?: string;
  /** A value in the request that no field took. */
  ignored?: string;
  modelFault?: string;
}

/** The outcome that asks the user for what a workflow still needs. */
export function question(workflow: Workflow, pending: PendingWorkflow, doubts: Doubts): Outcome {
  const { input, missing, unconfirmed } = pending;
  const { ambiguous, problem, ignored, modelFault } = doubts;
  const listed = (names: string[], word: (field: InputField) => string): string =>
    names
      .map((name) => {
        const field = inputFields(workflow.input).find((each) => each.name === name);
        return field ? word(field) : name;
      })
      .join(" and ");
  const values = Object.keys(input).length > 0 ? ` with ${brief(JSON.stringify(input))}` : "";

  const message = [
    ignored && `This would take no account of ${ignored}.`,
    unconfirmed && `Do you want to run ${workflow.name} (${workflow.description})${values}?`,
    unconfirmed && !problem && missing.length === 0 && "Answer yes or no.",
    problem && `That input is not valid: ${problem}.`,
    ambiguous.length > 0 && `It is not clear which ${listed(ambiguous, ({ words }) => words.join(" "))} you mean.`,
    missing.length > 0 && `To run ${workflow.name}, give ${listed(missing, withHint)}.`,
    missing.length > 0 && modelFault && `(The model could not help: ${modelFault})`,
  ]
    .filter(Boolean)
    .join(" ");
  const code = unconfirmed ? "uncertain_match" : ambiguous.length > 0 ? "ambiguous_input" : "missing_input";
  return { status: "needs_input", answer: message, gaps: missing, error: { code, message }, pending };
}

function withHint({ words, choices, description }: InputField): string {
  const hint = choices.length > 0 ? choices.join(", or ") : description;
  return `the ${words.join(" ")}${hint ? ` (${hint})` : ""}`;
}
