import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { outputOf } from "../storable.js";
import type { Call } from "./call.js";
import { findLogged, refuseInReplay } from "./logged-calls.js";
import { failureOf, runCheck } from "./run-check.js";

/** Enters a completed call's output in the ledger, and holds it to the step's `verify`. */
export async function verifyCall(run: Run, call: Call, made: Step): Promise<Step> {
  const step = withEvidence(run, made);
  let check = findLogged(run, "step.verified", step.key)?.check;
  if (!check) {
    if (!call.verify) return step;
    refuseInReplay(run, `the verification of step "${step.name}"`);
    check = await runCheck(run, call, { kind: "verification", name: "the outcome is as expected" }, (context) =>
      call.verify?.(outputOf(step), context),
    );
    run.log({ type: "step.verified", key: step.key, step: step.name, check });
  }
  const checks = [...step.checks, check];
  if (check.passed) return { ...step, checks };
  const status = step.effect === "write" ? "unverified" : "failed";
  return { ...step, status, checks, error: failureOf(step.name, check) };
}

function withEvidence(run: Run, step: Step): Step {
  if (step.output === undefined) return step;
  const text = typeof step.output === "string" && step.output.trim() ? step.output : JSON.stringify(step.output);
  const { id } = run.addEvidence({
    kind: "observation",
    source: step.tool,
    title: step.name,
    text,
    sourceType: "system_of_record",
  });
  return { ...step, evidenceId: id };
}
