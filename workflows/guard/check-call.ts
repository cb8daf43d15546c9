import { isAllowed, type Principal } from "../../core/principal.js";
import type { Run } from "../../core/run.js";
import type { Check, Step } from "../../core/step.js";
import { verdictCheck } from "../reviews.js";
import { argsOf } from "../storable.js";
import type { Tool } from "../tool.js";
import { type Call, type CallCondition, type Progress, plannedStep } from "./call.js";
import { agreedArgs, consentCheck, needsConsent } from "./consent.js";
import { editOf } from "./edits.js";
import { parseArgs } from "./parse-args.js";
import { failureOf, runCheck, type Test, worded } from "./run-check.js";

const VALID = "the arguments are valid";

/**
 * Checks whether a call may be made: the step is `planned` if so, else `skipped`, `refused`, or `waiting` for consent
 * or approval. Given the step as it was `approved`, it keeps those arguments and checks the rest again, since time has passed.
 * A call that a reviewer has edited meets every check with the reviewer's arguments.
 */
export async function checkCall(run: Run, call: Call, progress: Progress, approved?: Step): Promise<Step> {
  const step = { ...plannedStep(call), args: approved?.args, argTypes: approved?.argTypes };
  // Each check may rely on those before it, so the first failure ends them.
  for await (const check of checksOf(run, call, step, progress, approved)) {
    step.checks.push(check);
    if (step.status !== "planned") break;
    if (!check.passed) return { ...step, status: "refused", error: failureOf(step.name, check) };
  }
  return step;
}

export function authorityCheck(principal: Principal, { roles }: Pick<Tool, "roles">): Check {
  const name = roles?.length ? `the role ${roles.join(" or ")}` : "open to every role";
  return { kind: "authority", name, passed: isAllowed(principal, roles) };
}

/** Yields the checks in their order, and fills in the step as they settle its arguments and whether it goes ahead. */
async function* checksOf(run: Run, call: Call, step: Step, progress: Progress, approved?: Step): AsyncGenerator<Check> {
  const check = (kind: Check["kind"], name: string, test: Test): Promise<Check> =>
    runCheck(run, call, { kind, name }, test);
  const asApproved = (kind: Check["kind"]): Check[] => approved?.checks.filter((each) => each.kind === kind) ?? [];
  // A `detail` means that a function broke, which is not the same as saying no.
  const saidNo = ({ passed, detail }: Check): boolean => !passed && detail === undefined;
  const condition = async (kind: Check["kind"], each: CallCondition): Promise<Check> => {
    const made = await check(kind, each.name, (context) => each.check(context, argsOf(step)));
    return saidNo(made) && each.message
      ? { ...made, message: await worded(run, call, each.message, argsOf(step)) }
      : made;
  };

  const edited = editOf(call, progress);

  if (call.when && !approved) {
    const applies = await check("precondition", "the step applies", async (context) => !!(await call.when?.(context)));
    if (saidNo(applies)) step.status = "skipped";
    yield applies;
  }
  yield authorityCheck(run.principal, call.tool);
  if (approved) yield* asApproved("schema");
  else if (edited) {
    // They were parsed when they were given, and a second parse would convert them twice.
    Object.assign(step, { args: edited.edit.args, argTypes: edited.edit.argTypes });
    yield { kind: "schema", name: VALID, passed: true };
  } else {
    let parsed: Pick<Step, "args" | "argTypes"> | undefined;
    const valid = await check("schema", VALID, async (context) => {
      const { json, types } = await parseArgs(call, context);
      parsed = agreedArgs(call, progress) ?? { args: json, argTypes: types };
      return true;
    });
    if (valid.passed) Object.assign(step, parsed);
    yield valid;
  }
  for (const each of call.require ?? []) yield await condition("precondition", each);
  for (const each of [...(call.rules ?? []), ...rulesOf(call.tool)]) yield await condition("rule", each);
  if (approved) {
    yield* [...asApproved("consent"), ...asApproved("approval")];
    return;
  }
  if (needsConsent(call)) {
    const agreed = consentCheck(call, step, progress);
    if (!agreed.passed) step.status = "waiting";
    yield agreed;
  }
  if (edited) yield verdictCheck("approval", edited);
  else if (call.approval) {
    const free = await check(
      "approval",
      "no approval is needed",
      async (context) => !(await call.approval?.(context, argsOf(step))),
    );
    if (saidNo(free)) step.status = "waiting";
    yield free;
  }
}

export function rulesOf({ rules = [] }: Tool): CallCondition[] {
  return rules.map(({ name, check, message }) => ({
    name,
    check: (context, args) => check(args, context),
    message: typeof message === "function" ? (context, args) => message(args, context) : message,
  }));
}
