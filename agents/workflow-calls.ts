// A workflow's steps as guarded calls, for the executor and for a plan that names the workflow.
import type { WorkflowInput } from "../core/edit.js";
import { cleanText } from "../core/json.js";
import type { Run } from "../core/run.js";
import type { Step } from "../core/step.js";
import { fromTypedJson } from "../core/typed-json.js";
import { type Call, type Progress, stepContext } from "../workflows/guard/call.js";
import { editOf } from "../workflows/guard/edits.js";
import { outputOf } from "../workflows/storable.js";
import { AFTER_CALL, runUserCode } from "../workflows/user-code.js";
import type { Workflow } from "../workflows/workflow.js";

/** Characters of a workflow's answer. The rest is cut. @limit Workflows */
const MAX_ANSWER_LENGTH = 20_000;

/** One use of a workflow, as far as it has come. */
export interface Invocation extends WorkflowInput {
  workflow: Workflow;
  place: string;
  /** The requester must agree to it as a whole. */
  needsConsent: boolean;
  taken: readonly Step[];
  /** A reviewer changed a call in a way that its input and its results do not show. */
  isOutsideInput?: boolean;
}

/** The invocation with the input that its reviewers' edits have left it. */
export function asEdited(invocation: Invocation, progress: Pick<Progress, "verdicts">): Invocation {
  const edits = invocation.workflow.steps.flatMap(
    ({ name, tool }) => editOf({ key: `${invocation.place}/${name}`, tool }, progress)?.edit ?? [],
  );
  const { input, inputTypes, given } = edits.findLast(({ amended }) => amended)?.amended ?? invocation;
  return { ...invocation, input, inputTypes, given, isOutsideInput: edits.some((edit) => edit.isOutsideInput) };
}

export function callAt(invocation: Invocation, index: number, key: string): Call | undefined {
  const { workflow, place, needsConsent, input, inputTypes, given, taken } = invocation;
  const { name, fingerprint } = workflow;
  const definition = workflow.steps[index];
  const outputs = workflow.steps.flatMap(({ name, tool }) =>
    tool.output ? [{ schema: tool.output, at: ["results", name] }] : [],
  );
  return (
    definition && {
      ...definition,
      key,
      place: `${place}/${definition.name}`,
      confirmedWith: needsConsent ? place : undefined,
      scope: scopeOf(invocation),
      within: { name, fingerprint, place, input, inputTypes, given, taken: taken.map((step) => step.key) },
      parsed: [{ schema: workflow.input, at: ["input"], given }, ...outputs],
    }
  );
}

export function scopeOf({ input, inputTypes, taken }: Invocation): NonNullable<Call["scope"]> {
  const done = taken.filter(({ status }) => status === "completed");
  return () => ({
    input: fromTypedJson({ json: input, types: inputTypes }),
    results: Object.fromEntries(done.map((step) => [step.name, outputOf(step)])),
  });
}

/** The workflow's own words for its completion. It calls a user's code, so it belongs inside `run.observe`. */
export function answerOf(invocation: Invocation, run: Run): Promise<string> {
  return runUserCode(run, AFTER_CALL, async (signal) => {
    // Its words may rest on the value that was replaced.
    if (invocation.isOutsideInput) return "";
    const text: unknown = await invocation.workflow.answer?.(stepContext(run, { scope: scopeOf(invocation) }, signal));
    if (typeof text !== "string" && text !== undefined) throw new Error(`it gave ${typeof text}, not text`);
    return cleanText(text?.trim().slice(0, MAX_ANSWER_LENGTH) ?? "");
  });
}
