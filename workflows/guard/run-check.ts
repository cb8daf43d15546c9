import { messageOf } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import type { Run } from "../../core/run.js";
import type { Check, StepError } from "../../core/step.js";
import { brief } from "../brief.js";
import { AFTER_CALL, BEFORE_CALL, interruption, runUserCode } from "../user-code.js";
import type { StepContext } from "../workflow-step.js";
import { type Call, type CallCondition, stepContext } from "./call.js";

export type Test = (context: StepContext) => unknown;

const MAX_WORDING = 20_000;

const FAILURES: Record<Check["kind"], { code: string; problem(name: string): string }> = {
  authority: { code: "forbidden", problem: (name) => `needs ${name}` },
  schema: { code: "invalid_arguments", problem: () => "has invalid arguments" },
  precondition: { code: "precondition_failed", problem: (name) => `did not meet the precondition "${name}"` },
  rule: { code: "rule_violated", problem: (name) => `did not meet the rule "${name}"` },
  consent: { code: "declined", problem: () => "was not agreed to" },
  approval: { code: "approval_failed", problem: () => "could not tell whether it needs approval" },
  verification: { code: "verification_failed", problem: () => "failed its verification" },
};

/** Runs one of a step's functions as a check. One that throws, hangs, or gives anything but `true` has failed. */
export async function runCheck(run: Run, call: Call, label: Pick<Check, "kind" | "name">, test: Test): Promise<Check> {
  const patience = label.kind === "verification" ? AFTER_CALL : BEFORE_CALL;
  try {
    const answer = await runUserCode(run, patience, (deadline) => test(stepContext(run, call, deadline)));
    if (typeof answer === "boolean") return { ...label, passed: answer };
    return { ...label, passed: false, detail: `it gave ${answer === null ? "null" : typeof answer}, not true` };
  } catch (error) {
    return { ...label, passed: false, detail: brief((interruption(run) ?? { message: messageOf(error) }).message) };
  }
}

/** A user's own wording. If a function fails to give it, the default stands. */
export async function worded(
  run: Run,
  call: Pick<Call, "scope">,
  wording: NonNullable<CallCondition["message"]>,
  args?: unknown,
): Promise<string | undefined> {
  const text: unknown =
    typeof wording === "string"
      ? wording
      : await runUserCode(run, BEFORE_CALL, (deadline) => wording(stepContext(run, call, deadline), args)).catch(
          () => {},
        );
  return typeof text === "string" && text.trim() ? cleanText(text.trim().slice(0, MAX_WORDING)) : undefined;
}

export function failureOf(step: string, { kind, name, detail }: Check): StepError {
  const { code, problem } = FAILURES[kind];
  return { code, message: `Step "${step}" ${problem(name)}${detail ? ` (${detail})` : ""}.` };
}
