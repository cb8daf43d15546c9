import type { Outcome } from "../../core/result.js";
import type { PendingWorkflow } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { type InputField, inputFields } from "../../workflows/input-fields.js";
import { actionInWords, SHALL_I } from "../../workflows/replies.js";
import { isInEffect } from "../../workflows/rollback.js";
import type { Workflow } from "../../workflows/workflow.js";
import type { PatternRun } from "../graph.js";
import { type ExecutorState, workflowName } from "./state.js";

interface Doubts {
  ambiguous: string[];
  /** What the schema found wrong with values that were given. */
  problem?: string;
  note?: string;
}

/** The outcome that asks the user for what a workflow still needs. */
export function question(workflow: Workflow, pending: PendingWorkflow, doubts: Doubts): Outcome {
  const { input, missing, unconfirmed } = pending;
  const { ambiguous, problem, note } = doubts;
  const listed = (names: string[], word: (field: InputField) => string): string =>
    names
      .map((name) => {
        const field = inputFields(workflow.input).find((each) => each.name === name);
        return field ? word(field) : name;
      })
      .join(" and ");
  const values = Object.keys(input).length > 0 ? ` with ${brief(JSON.stringify(input))}` : "";

  const message = [
    unconfirmed && `Do you want to run ${workflow.name} (${workflow.description})${values}?`,
    unconfirmed && !problem && missing.length === 0 && "Answer yes or no.",
    problem && `That input is not valid: ${problem}.`,
    ambiguous.length > 0 && `It is not clear which ${listed(ambiguous, inWords)} you mean.`,
    missing.length > 0 && `To run ${workflow.name}, give ${listed(missing, withHint)}.`,
  ]
    .filter(Boolean)
    .join(" ");
  const code = unconfirmed ? "uncertain_match" : ambiguous.length > 0 ? "ambiguous_input" : "missing_input";
  const reply = [
    note,
    problem && missing.length === 0 && `I cannot use that: ${problem}.`,
    problem && missing.length > 0 && `I cannot use that ${listed(missing, inWords)} (${problem}).`,
    missing.length > 0
      ? ambiguous.length > 0
        ? `Which ${listed(missing, inWords)} do you mean?`
        : `Could you tell me ${listed(missing, withHint)}?`
      : !problem && `${actionInWords(workflow.description, input)} ${SHALL_I}`,
  ]
    .filter(Boolean)
    .join(" ");
  return { status: "needs_input", answer: message, reply, gaps: missing, error: { code, message }, pending };
}

/** A workflow that waits for a yes is also `pending`, so that a reply which corrects a value can go on with the rest. */
export function whileAsking({ begun, waitingFor, steps }: ExecutorState, run: PatternRun): Partial<Outcome> {
  if (!waitingFor?.consent || run.task.execute || steps.some(isInEffect)) return {};
  const pending = { workflow: workflowName(run) ?? "", input: Object(begun?.given), missing: [], unconfirmed: true };
  return {
    pending,
    ...(begun?.unconfirmed && { error: { code: "uncertain_match", message: waitingFor.consent.text } }),
  };
}

function inWords({ words }: InputField): string {
  return words.join(" ");
}

export function withHint({ words, choices, description }: InputField): string {
  const hint = choices.length > 0 ? choices.join(", or ") : description;
  return `the ${words.join(" ")}${hint ? ` (${hint})` : ""}`;
}
