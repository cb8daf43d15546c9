import { messageOf } from "../../core/errors.js";
import type { Run } from "../../core/run.js";
import type { Check, StepError } from "../../core/step.js";
import { brief } from "../brief.js";
import { AFTER_CALL, BEFORE_CALL, interruption, runUserCode } from "../user-code.js";
import type { StepContext } from "../workflow-step.js";
import { type Call, stepContext } from "./call.js";

export type Test = (context: StepContext) => unknown;

const FAILURES: Record<Check["kind"], { code: string; problem(name: string): string }> = {
  authority: { code: "forbidden", problem: (name) => `needs ${name}` },
  schema: { code: "invalid_arguments", problem: () => "has invalid arguments" },
  precondition: { code: "precondition_failed", problem: (name) => `did not meet the precondition "${name}"` },
  rule: { code: "rule_violated", problem: (name) => `did not meet the rule "${name}"` },
  approval: { code: "approval_failed", problem: () => "could not tell whether it needs approval" },
  verification: { code: "verification_failed", problem: () => "failed its verification" },
};

/** Runs one of a step's functions as a check. One that throws, hangs, or gives anything but `true` has failed. */
export async function runCheck(run: Run, call: Call, label: Pick<Check, "kind" | "name">, test: Test): Promise<Check> {
  const deadline = label.kind === "verification" ? AFTER_CALL : BEFORE_CALL;
  try {
    const answer = await runUserCode(run, deadline, (signal) => test(stepContext(run, call, signal)));
    if (typeof answer === "boolean") return { ...label, passed: answer };
    return { ...label, passed: false, detail: `it gave ${answer === null ? "null" : typeof answer}, not true` };
  } catch (error) {
    return { ...label, passed: false, detail: brief((interruption(run) ?? { message: messageOf(error) }).message) };
  }
}

export function failureOf(step: string, { kind, name, detail }: Check): StepError {
  const { code, problem } = FAILURES[kind];
  return { code, message: `Step "${step}" ${problem(name)}${detail ? ` (${detail})` : ""}.` };
}
