import type { Consent } from "../../core/consent.js";
import { canonicalJson, fingerprint } from "../../core/json.js";
import type { Check, Step } from "../../core/step.js";
import { toTypedJson } from "../../core/typed-json.js";
import type { Call, Progress } from "./call.js";
import { editOf } from "./edits.js";

/** Whether the call asks for consent itself, whatever its workflow does. */
export function asksConsent({ confirm, tool }: Pick<Call, "confirm" | "tool">): boolean {
  return Boolean(confirm || tool.confirm);
}

export function needsConsent(call: Call): boolean {
  return asksConsent(call) || (call.confirmedWith !== undefined && call.tool.effect === "write");
}

export function isWorkflowAgreed({ consents = [] }: Progress, place: string | undefined): boolean {
  return consents.some(({ workflows }) => place !== undefined && workflows?.includes(place));
}

/** A call that the requester was shown passes only as it was shown. A yes to a workflow covers no edit. */
export function consentCheck(call: Call, step: Step, progress: Progress): Check {
  const shown = consentFor(call, progress);
  const passed = shown
    ? shown.tool === step.tool && canonicalJson(shown.args) === canonicalJson(step.args)
    : !asksConsent(call) && !editOf(call, progress) && isWorkflowAgreed(progress, call.confirmedWith);
  return { kind: "consent", name: "the requester agreed to this call", passed };
}

/** Arguments may hold the time or a fresh id. While nothing that they rest on has changed, those that were shown stand. */
export function agreedArgs(call: Call, progress: Progress): Pick<Step, "args" | "argTypes"> | undefined {
  const shown = consentFor(call, progress);
  return shown?.tool === call.tool.name && shown.basis === basisOf(call)
    ? { args: shown.args, argTypes: shown.argTypes }
    : undefined;
}

export function consentTo(call: Call, { args, argTypes }: Pick<Step, "args" | "argTypes">): Consent {
  return { place: call.place ?? call.key, tool: call.tool.name, args, argTypes, basis: basisOf(call) };
}

function consentFor({ place, key }: Call, { consents = [] }: Progress): Consent | undefined {
  return consents.flatMap(({ calls }) => calls).findLast((each) => each.place === (place ?? key));
}

function basisOf({ scope, proposed }: Call): string {
  const { input, results = {}, item, index } = scope?.() ?? {};
  const values = [input, proposed, ...Object.entries(results).flat(), ...(index === undefined ? [] : [item])];
  return fingerprint(values.map((value) => toTypedJson(value).json));
}
