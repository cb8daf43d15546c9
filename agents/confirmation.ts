// Puts a confirmation together: the call that waits, those after it that can be foreseen, and code's words for them.
// All of it calls a user's code, so it belongs inside `run.observe`.
import type { Consent } from "../core/consent.js";
import { canonicalJson, isRecord } from "../core/json.js";
import type { ReviewRequest } from "../core/review.js";
import type { Run } from "../core/run.js";
import type { Step } from "../core/step.js";
import type { Call, Progress } from "../workflows/guard/call.js";
import { checkCall } from "../workflows/guard/check-call.js";
import { asksConsent, consentTo, isWorkflowAgreed, needsConsent } from "../workflows/guard/consent.js";
import { worded } from "../workflows/guard/run-check.js";
import { actionInWords, callInWords, EDITED, SHALL_I } from "../workflows/replies.js";
import { argsOf } from "../workflows/storable.js";
import { callAt, type Invocation, scopeOf } from "./workflow-calls.js";

/** Calls to be asked about, with a line for each action. A line that a user's function worded is a question already. */
export interface Asking {
  calls: Consent[];
  workflows: string[];
  lines: { text: string; isOwn?: boolean }[];
}

export function confirmationReview(key: string, askings: readonly Asking[], note?: string): ReviewRequest {
  const lines = askings.flatMap((each) => each.lines);
  const [first] = lines;
  const listed = lines.map(({ text }) => `- ${text}`).join("\n");
  const text = lines.length > 1 ? `${listed}\n${SHALL_I}` : first?.isOwn ? first.text : `${first?.text} ${SHALL_I}`;
  const consent = {
    text,
    calls: askings.flatMap(({ calls }) => calls),
    workflows: askings.flatMap(({ workflows }) => workflows),
  };
  return {
    key: `confirm:${key}`,
    kind: "confirmation",
    priority: "low",
    summary: [note, text].filter(Boolean).join("\n\n"),
    consent,
  };
}

export async function askingForCall(run: Run, call: Call, step: Step): Promise<Asking> {
  // A user's wording may be of the original call.
  const isEdited = step.editedFrom !== undefined;
  const own = isEdited ? undefined : await ownWording(run, call, step);
  const text = own ?? `${isEdited ? `${EDITED} ` : ""}${callInWords({ tool: call.tool.name, args: step.args })}`;
  return { calls: [consentTo(call, step)], workflows: [], lines: [{ text, isOwn: own !== undefined }] };
}

/** `waiting` is the workflow's next step, as the guard stopped it. Without it, the workflow has not begun. */
export async function askingForWorkflow(
  run: Run,
  invocation: Invocation,
  progress: Progress,
  waiting?: Step,
): Promise<Asking | undefined> {
  const { workflow, place, taken } = invocation;
  const edited = waiting?.editedFrom !== undefined && callAt(invocation, taken.length, waiting.key);
  if (edited) return askingForCall(run, edited, waiting);
  const asked: { call: Call; step: Step }[] = [];
  for (let index = taken.length; index < workflow.steps.length; index++) {
    const call = callAt(invocation, index, "foreseen");
    if (!call || !needsConsent(call)) continue;
    const step =
      index === taken.length && waiting
        ? waiting
        : await foresee(
            run,
            call,
            workflow.steps.slice(taken.length, index).map(({ name }) => name),
          );
    if (step) asked.push({ call, step });
  }
  if (asked.length === 0) return undefined;

  const asWhole = invocation.needsConsent && !isWorkflowAgreed(progress, place);
  const whole =
    asWhole && typeof workflow.confirm === "function"
      ? await worded(run, { scope: scopeOf(invocation) }, workflow.confirm)
      : undefined;
  const own = await Promise.all(asked.map(({ call, step }) => ownWording(run, call, step)));
  const unworded = asked.filter(({ call }, at) => !own[at] && (!whole || asksConsent(call)));
  const lines = [whole, ...own].flatMap((text) => (text ? [{ text, isOwn: true }] : []));
  return {
    calls: asked.map(({ call, step }) => consentTo(call, step)),
    workflows: asWhole ? [place] : [],
    lines:
      unworded.length > 0
        ? [
            {
              text: workflowInWords(
                invocation,
                unworded.map(({ step }) => step),
              ),
            },
            ...lines,
          ]
        : lines,
  };
}

/** The workflow with its input as it was given, and whatever else its calls will carry, such as a fee. */
export function workflowInWords({ workflow, input, given = input }: Invocation, steps: readonly Step[] = []): string {
  const known = new Set(Object.values(Object(input)).map(canonicalJson));
  const values = new Map(Object.entries(isRecord(given) ? given : { input: given }));
  for (const { name, args } of steps) {
    for (const [field, value] of Object.entries(isRecord(args) ? args : { [name]: args })) {
      if (!known.has(canonicalJson(value))) values.set(values.has(field) ? `${name} ${field}` : field, value);
      known.add(canonicalJson(value));
    }
  }
  return actionInWords(workflow.description, Object.fromEntries(values));
}

/** A call as it would stand now. Undefined if it would not be made, or looks at a step that has yet to be taken. */
export async function foresee(run: Run, call: Call, untaken: readonly string[] = []): Promise<Step | undefined> {
  let isBlind = false;
  const scope: Call["scope"] = () => {
    const { input, results = {} } = call.scope?.() ?? {};
    const get = (): void => {
      isBlind = true;
    };
    for (const name of untaken) Object.defineProperty(results, name, { get, enumerable: true });
    return { input, results };
  };
  // Its conditions may wait on the steps before it, and are checked when its time comes.
  const bare = { ...call, scope, require: [], rules: [], tool: { ...call.tool, rules: [] } };
  const step = await checkCall(run, bare, { steps: [], verdicts: {} });
  return step.status === "waiting" && !isBlind ? step : undefined;
}

function ownWording(
  run: Run,
  call: Call,
  step: Pick<Step, "args" | "argTypes">,
): Promise<string | undefined> | undefined {
  const ofTool = call.tool.confirm;
  if (typeof call.confirm === "function") return worded(run, call, call.confirm);
  return typeof ofTool === "function" ? worded(run, call, (context) => ofTool(argsOf(step), context)) : undefined;
}
