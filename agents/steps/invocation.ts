// A workflow's steps as guarded calls, for the executor and for a plan that names the workflow.
import type { KeptScope, WorkflowInput } from "../../core/edit.js";
import { cleanText } from "../../core/json.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { flowOf, outputSchemaOf } from "../../workflows/flow.js";
import { type Call, type Progress, stepContext } from "../../workflows/guard/call.js";
import { isWorkflowAgreed } from "../../workflows/guard/consent.js";
import { scopeFrom } from "../../workflows/scope.js";
import { isCall } from "../../workflows/step-kinds.js";
import { AFTER_CALL, runUserCode } from "../../workflows/user-code.js";
import type { Workflow } from "../../workflows/workflow.js";
import type { WorkflowStep } from "../../workflows/workflow-step.js";
import type { Site } from "./site.js";

/** Characters of a workflow's answer. The rest is cut. @limit Workflows */
const MAX_ANSWER_LENGTH = 20_000;

/** One use of a workflow, as far as it has come. */
export interface Invocation extends WorkflowInput {
  workflow: Workflow;
  place: string;
  /** The requester must agree to it as a whole. */
  needsConsent: boolean;
  /** Its steps so far. One that is made of others stands here once, with their outputs put together. */
  taken: readonly Step[];
  /** A reviewer changed a call in a way that its input and its results do not show. */
  isOutsideInput?: boolean;
  /** The step that nests it. */
  site?: Site;
  /** What it lies within, that the requester must also agree to as a whole. */
  around?: readonly Invocation[];
  /** What the requester must be told when asked to agree to it. */
  note?: string;
  /** The item that the next step is taken for. */
  item?: KeptScope["item"] & Pick<Call, "parsed">;
}

/** The invocation with the input that its reviewers' edits have left it. */
export function asEdited(invocation: Invocation, { verdicts }: Pick<Progress, "verdicts">): Invocation {
  const isWithin = (place: string): boolean => ["/", "#"].some((mark) => place.startsWith(invocation.place + mark));
  const edits = Object.values(verdicts).flatMap(({ edit }) => (edit && isWithin(edit.place) ? edit : []));
  const { input, inputTypes, given } = edits.findLast(({ amended }) => amended)?.amended ?? invocation;
  return { ...invocation, input, inputTypes, given, isOutsideInput: edits.some((edit) => edit.isOutsideInput) };
}

/** The call of one of the workflow's own steps, if that step and all before it are calls. */
export function callAt(invocation: Invocation, index: number, key: string): Call | undefined {
  const { workflow, place, input, inputTypes, given, taken } = invocation;
  const { name, fingerprint } = workflow;
  const definitions = flowOf(workflow).slice(0, index + 1);
  const definition = definitions.every(isCall) ? definitions[index] : undefined;
  return (
    definition && {
      ...{ ...definition, ...functionsOf(invocation), key },
      place: `${place}/${definition.name}`,
      within: { name, fingerprint, place, input, inputTypes, given, taken: taken.map((step) => step.key) },
    }
  );
}

/** The call at any site. A reviewer's edit can stand for another input only where `callAt` gives the call. */
export function callOf(
  invocation: Invocation,
  definition: WorkflowStep,
  site: Site,
  key: string,
  progress: Progress,
): Call {
  const plain = site.path.length === 1 ? callAt(invocation, site.path[0] ?? 0, key) : undefined;
  const wholes = wholesOf(invocation);
  const confirmedWith = (wholes.find(({ place }) => !isWorkflowAgreed(progress, place)) ?? wholes[0])?.place;
  if (plain) return { ...plain, confirmedWith };

  const { review } = definition;
  const inner = { workflow: site.workflow.name, fingerprint: site.workflow.fingerprint, path: site.path };
  return {
    ...{ ...definition, ...functionsOf(invocation), key, confirmedWith, name: site.name, place: site.place },
    review: { ...review, editable: review?.editable ?? [] },
    inner: { ...inner, scope: keptScope(invocation) },
  };
}

/** Those of the invocation and what it lies within that need the requester's yes, the outermost first. */
export function wholesOf(invocation: Invocation): Invocation[] {
  return [...(invocation.around ?? []), ...(invocation.needsConsent ? [invocation] : [])];
}

/** The invocation with one more whole to agree to, which code words: a user's wording would not show what is new. */
export function withOwnConsent(invocation: Invocation, place: string, note?: string): Invocation {
  const whole = { ...invocation, place, note, workflow: { ...invocation.workflow, confirm: true } };
  return { ...invocation, around: [...(invocation.around ?? []), whole] };
}

/** What a step's functions are told, and which of those values a schema has parsed. */
export function functionsOf(invocation: Invocation): Required<Pick<Call, "scope" | "parsed">> {
  const { workflow, given } = invocation;
  const outputs = flowOf(workflow).flatMap((step) => {
    const schema = outputSchemaOf(step);
    return schema ? [{ schema, at: ["results", step.name] }] : [];
  });
  const parsed = [{ schema: workflow.input, at: ["input"], given }, ...outputs, ...(invocation.item?.parsed ?? [])];
  return { scope: scopeOf(invocation), parsed };
}

export function scopeOf(invocation: Invocation): NonNullable<Call["scope"]> {
  return () => scopeFrom(keptScope(invocation));
}

function keptScope({ input, inputTypes, taken, item }: Invocation): KeptScope {
  const done = taken.filter(({ status }) => status === "completed");
  return {
    input: { json: input, types: inputTypes },
    results: Object.fromEntries(done.map((step) => [step.name, { json: step.output, types: step.outputTypes }])),
    item: item && { value: item.value, index: item.index },
  };
}

/** The workflow's own words for its completion. It calls a user's code, so it belongs inside `run.observe`. */
export function answerOf(invocation: Invocation, run: Run): Promise<string> {
  return runUserCode(run, AFTER_CALL, async (deadline) => {
    // Its words may rest on the value that was replaced.
    if (invocation.isOutsideInput) return "";
    const text: unknown = await invocation.workflow.answer?.(
      stepContext(run, { scope: scopeOf(invocation) }, deadline),
    );
    if (typeof text !== "string" && text !== undefined) throw new Error(`it gave ${typeof text}, not text`);
    return cleanText(text?.trim().slice(0, MAX_ANSWER_LENGTH) ?? "");
  });
}
