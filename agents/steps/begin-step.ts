// What a step that is more than a call works out when it is reached. It calls a user's code, so the result is logged.
import type { WorkflowInput } from "../../core/edit.js";
import { messageOf, validate } from "../../core/errors.js";
import { nameSchema } from "../../core/name.js";
import type { OutcomeCode } from "../../core/outcome-code.js";
import type { Run } from "../../core/run.js";
import type { StepError } from "../../core/step.js";
import type { TypedJson } from "../../core/typed-json.js";
import type { StepWait } from "../../core/wait.js";
import { brief } from "../../workflows/brief.js";
import { type Call, stepContext } from "../../workflows/guard/call.js";
import { authorityCheck } from "../../workflows/guard/check-call.js";
import { listWithOrigins } from "../../workflows/guard/converted-items.js";
import { parseArgs } from "../../workflows/guard/parse-args.js";
import { failureOf, worded } from "../../workflows/guard/run-check.js";
import { declaredOnly } from "../../workflows/input-fields.js";
import { type FlowStep, isWait, MAX_ITEMS, MAX_WAIT_MS, type WaitStep } from "../../workflows/step-kinds.js";
import { storable } from "../../workflows/storable.js";
import { BEFORE_CALL, interruption, runUserCode } from "../../workflows/user-code.js";
import type { StepContext } from "../../workflows/workflow-step.js";

export interface Begun {
  skipped?: true;
  error?: StepError;
  /** The error is a broken limit, and not a function that failed. */
  isOverLimit?: boolean;
  items?: TypedJson[];
  /** The converted values that the items are made from. */
  origins?: string[];
  nested?: WorkflowInput;
  wait?: StepWait;
  ms?: number;
}

class OverLimit extends Error {}

type Functions = Pick<Call, "scope" | "parsed">;

export async function beginStep(run: Run, step: FlowStep, name: string, functions: Functions): Promise<Begun> {
  const ask = <T>(work: (context: StepContext) => T | Promise<T>): Promise<T> =>
    runUserCode(run, BEFORE_CALL, (deadline) => work(stepContext(run, functions, deadline)));
  let code: OutcomeCode = "precondition_failed";
  try {
    if (step.when && !(await ask((context) => step.when?.(context)))) return { skipped: true };
    const authority = "workflow" in step && authorityCheck(run.principal, step.workflow);
    if (authority && !authority.passed) return { error: failureOf(name, authority) };

    code = "invalid_arguments";
    if ("each" in step) {
      const { list, origins } = await ask((context) =>
        listWithOrigins(functions.parsed ?? [], context, () => step.each(context)),
      );
      return { items: itemsOf(list), origins };
    }
    if ("workflow" in step) {
      const { input } = step.workflow;
      const parsed = await ask((context) => parseArgs({ ...functions, tool: { input }, args: step.args }, context));
      const given = storable(declaredOnly(input, parsed.given)).json;
      return { nested: { input: parsed.json, inputTypes: parsed.types, given } };
    }
    return isWait(step) ? await ask((context) => termsOf(run, step, functions, context)) : {};
  } catch (problem) {
    const message = `Step "${name}" cannot begin: ${brief(messageOf(problem)).replace(/\.?$/, ".")}`;
    return { error: interruption(run) ?? { code, message }, isOverLimit: problem instanceof OverLimit };
  }
}

function itemsOf(list: unknown): TypedJson[] {
  if (!Array.isArray(list)) throw new Error(`its \`each\` gave ${list === null ? "null" : typeof list}, not a list`);
  if (list.length > MAX_ITEMS) {
    throw new OverLimit(`its list has ${list.length} items, and the limit is ${MAX_ITEMS}. Split it over several runs`);
  }
  storable(list);
  return Array.from(list, (item) => storable(item));
}

async function termsOf(run: Run, step: WaitStep, functions: Functions, context: StepContext): Promise<Begun> {
  const given = "sleep" in step ? step.sleep : ("ask" in step ? step.ask : step.waitFor).timeoutMs;
  const ms = given === undefined ? undefined : duration(typeof given === "function" ? await given(context) : given);
  const until = ms === undefined ? undefined : new Date(Date.now() + ms).toISOString();
  if ("sleep" in step) return { ms, wait: { for: "time", until } };
  if ("ask" in step) {
    const question = await worded(run, functions, step.ask.question);
    if (!question) throw new Error("its `question` gave no text");
    return { ms, wait: { for: "reply", question, until } };
  }
  const key = await step.waitFor.key(context);
  const text = validate(nameSchema, Number.isFinite(key) ? String(key) : key, "key");
  return { ms, wait: { for: "message", topic: step.waitFor.topic, key: text, until } };
}

function duration(ms: unknown): number {
  if (typeof ms !== "number" || Number.isNaN(ms)) throw new Error("its wait must be a number of milliseconds from now");
  if (ms < 0) throw new OverLimit(`its wait would end ${-ms} ms in the past. Give 0 to go on at once`);
  if (ms > MAX_WAIT_MS)
    throw new OverLimit("its wait is over the limit of ten years. Give milliseconds from now, not a date");
  return ms;
}
