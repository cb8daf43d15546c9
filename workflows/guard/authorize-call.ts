import { FourfoldError } from "../../core/errors.js";
import { canonicalJson } from "../../core/json.js";
import { isAllowed, type Principal } from "../../core/principal.js";
import { type Priority, prioritySchema, type Verdict } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Check, Step } from "../../core/step.js";
import { approvalReview, verdictCheck, verdictError } from "../reviews.js";
import { argsOf, conforming } from "../storable.js";
import type { Tool } from "../tool.js";
import { BEFORE_CALL, interruption, runUserCode } from "../user-code.js";
import type { Breakers } from "./breakers.js";
import { type Call, type CallResult, type Progress, plannedStep, stepContext } from "./call.js";
import { findLogged, intendedStep, refuseInReplay } from "./logged-calls.js";
import { parseArgs } from "./parse-args.js";
import { failureOf, runCheck, type Test } from "./run-check.js";

/** Takes a call through its checks and its approval. It may be made if its step comes back as `planned`. */
export async function authorizeCall(run: Run, call: Call, progress: Progress, breakers: Breakers): Promise<CallResult> {
  const step = await checkOnce(run, call, breakers);
  if (step.status !== "waiting") return { step };
  const verdict = progress.verdicts[approvalReview(step).key];
  if (!verdict)
    return { step, review: approvalReview(step, { ...call.review, priority: await priorityOf(run, call) }) };

  const judged = afterVerdict(step, verdict);
  if (verdict.status === "rejected" && call.review?.onReject === "skip") {
    return { step: { ...judged, status: "skipped", error: undefined } };
  }
  return { step: verdict.status === "approved" ? await checkOnce(run, call, breakers, judged) : judged };
}

/** A step that waited for approval, with the verdict among its checks. It is refused unless that approved it. */
export function afterVerdict(step: Step, verdict: Verdict): Step {
  const checks = [...step.checks.filter(({ kind }) => kind !== "approval"), verdictCheck("approval", verdict)];
  if (verdict.status === "approved") return { ...step, checks };
  return { ...step, status: "refused", checks, error: verdictError(verdict, `step "${step.name}"`) };
}

/** A function that fails must not keep the review from opening. */
async function priorityOf(run: Run, { key, review, scope }: Call): Promise<Priority | undefined> {
  const priority = review?.priority;
  if (typeof priority !== "function") return priority;
  return run.observe(`${key}:priority`, () =>
    runUserCode(run, BEFORE_CALL, (signal) => priority(stepContext(run, { scope }, signal)))
      .then((given) => prioritySchema.parse(given))
      .catch((): Priority => "medium"),
  );
}

/** The log's decision on a call, or else a new one, which is logged unless it lets the call go ahead. */
async function checkOnce(run: Run, call: Call, breakers: Breakers, approved?: Step): Promise<Step> {
  const key = approved ? `${call.key}:approved` : call.key;
  const recorded = recordedDecision(run, call, key);
  if (recorded) {
    await refuseOtherCall(run, call, recorded);
    return recorded;
  }
  refuseInReplay(run, `step "${call.name}"`);

  let step = interruption(run) ? plannedStep(call) : await checkCall(run, call, approved);
  const interrupted = interruption(run);
  if (interrupted) step = { ...step, status: "failed", error: interrupted };
  else if (step.status === "planned" && !breakers.admits(step.tool)) {
    const message = `${step.tool} has failed several times in a row, so it was not called. Try again shortly.`;
    step = { ...step, status: "failed", error: { code: "circuit_open", message } };
  }
  if (step.status !== "planned") run.log({ type: "step.stopped", key, step });
  return step;
}

/** A call that was begun is not checked again, since it may itself have made its preconditions false. */
function recordedDecision(run: Run, call: Call, key: string): Step | undefined {
  const stopped = findLogged(run, "step.stopped", key);
  if (stopped) return stopped.step;
  const intent = findLogged(run, "call.started", call.key);
  return intent && intendedStep(intent);
}

async function refuseOtherCall(run: Run, { tool, proposed }: Call, recorded: Step): Promise<void> {
  const comparable = run.recording && proposed !== undefined && recorded.args !== undefined;
  const args = comparable
    ? await conforming(tool.input, proposed).then(
        ({ json }) => json,
        () => proposed,
      )
    : recorded.args;
  const [now, then] = [`${tool.name} ${canonicalJson(args)}`, `${recorded.tool} ${canonicalJson(recorded.args)}`];
  if (now !== then) throw new FourfoldError("replay_diverged", `Step "${recorded.name}" is ${now}, and was ${then}.`);
}

/**
 * Checks whether a call may be made: the step is `planned` if so, else `skipped`, `refused` or `waiting` for approval.
 * Given the step as it was `approved`, it keeps those arguments and checks the rest again, since time has passed.
 */
async function checkCall(run: Run, call: Call, approved?: Step): Promise<Step> {
  const step = { ...plannedStep(call), args: approved?.args, argTypes: approved?.argTypes };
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
    runCheck(run, call, { kind, name }, test);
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
      const { json, types } = await parseArgs(call, context);
      if (!context.signal.aborted) Object.assign(step, { args: json, argTypes: types });
      return true;
    });
  }
  for (const each of call.require ?? [])
    yield await check("precondition", each.name, (context) => each.check(context, argsOf(step)));
  for (const each of call.rules ?? []) yield await check("rule", each.name, (context) => each.check(context));
  if (approved) yield* asApproved("approval");
  else if (call.approval) {
    const free = await check(
      "approval",
      "no approval is needed",
      async (context) => !(await call.approval?.(context, argsOf(step))),
    );
    if (!free.passed && free.detail === undefined) step.status = "waiting";
    yield free;
  }
}
