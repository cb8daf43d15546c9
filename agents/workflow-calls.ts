// A workflow's steps as guarded calls, for the executor and for a plan that names the workflow.
import { cleanText } from "../core/json.js";
import type { Run } from "../core/run.js";
import type { Step } from "../core/step.js";
import { fromTypedJson, type Types } from "../core/typed-json.js";
import { type Call, stepContext } from "../workflows/guard/call.js";
import { outputOf } from "../workflows/storable.js";
import { AFTER_CALL, runUserCode } from "../workflows/user-code.js";
import type { Workflow } from "../workflows/workflow.js";

const MAX_ANSWER_LENGTH = 20_000;

/** A workflow's input as its schema made it. */
export interface WorkflowInput {
  input: unknown;
  inputTypes?: Types;
  /** What the schema was given. Runs that were stored under schema 8 lack it. */
  given?: unknown;
}

/** One use of a workflow, as far as it has come. */
export interface Invocation extends WorkflowInput {
  workflow: Workflow;
  place: string;
  /** The requester must agree to it as a whole. */
  needsConsent: boolean;
  taken: readonly Step[];
}

export function callAt(invocation: Invocation, index: number, key: string): Call | undefined {
  const { workflow, place, needsConsent, given } = invocation;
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
    const text: unknown = await invocation.workflow.answer?.(stepContext(run, { scope: scopeOf(invocation) }, signal));
    if (typeof text !== "string" && text !== undefined) throw new Error(`it gave ${typeof text}, not text`);
    return cleanText(text?.trim().slice(0, MAX_ANSWER_LENGTH) ?? "");
  });
}
