import { isAllowed, type Principal } from "../core/principal.js";
import type { Run } from "../core/run.js";
import type { Check, Step } from "../core/step.js";
import { type Call, plannedStep } from "./call.js";
import { evaluate, failureOf, type Test } from "./evaluate.js";
import { conforming } from "./storable.js";
import type { Tool } from "./tool.js";

/**
 * Checks whether a call may be made: the step is `planned` if so, else `skipped`, `refused` or `waiting` for approval.
 * Given the step as it was `approved`, it keeps those arguments and checks the rest again, since time has passed.
 */
export async function admit(run: Run, call: Call, approved?: Step): Promise<Step> {
  const step = { ...plannedStep(call), args: approved?.args };
  // Each check may rely on those before it, so the first failure ends them.
  for await (const check of checksOf(run, call, step, approved)) {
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
async function* checksOf(run: Run, call: Call, step: Step, approved?: Step): AsyncGenerator<Check> {
  const check = (kind: Check["kind"], name: string, test: Test): Promise<Check> =>
    evaluate(run, call, { kind, name }, test);
  const asApproved = (kind: Check["kind"]): Check[] => approved?.checks.filter((each) => each.kind === kind) ?? [];

  if (call.when && !approved) {
    const applies = await check("precondition", "the step applies", async (context) => !!(await call.when?.(context)));
    // A `detail` means that the function broke, which is not the same as saying no.
    if (!applies.passed && applies.detail === undefined) step.status = "skipped";
    yield applies;
  }
  yield authorityCheck(run.principal, call.tool);
  if (approved) yield* asApproved("schema");
  else {
    yield await check("schema", "the arguments are valid", async (context) => {
      const args = await conforming(call.tool.input, await call.args(context));
      if (!context.signal.aborted) step.args = args;
      return true;
    });
  }
  for (const each of call.require ?? []) yield await check("precondition", each.name, (context) => each.check(context));
  for (const each of call.rules ?? []) yield await check("rule", each.name, (context) => each.check(context));
  if (approved) yield* asApproved("approval");
  else if (call.approval) {
    const free = await check("approval", "no approval is needed", async (context) => !(await call.approval?.(context)));
    if (!free.passed && free.detail === undefined) step.status = "waiting";
    yield free;
  }
}
