// Puts a confirmation together: the call that waits, those after it that can be foreseen, and code's words for them.
// All of it calls a user's code, so it belongs inside `run.observe`.
import type { Consent, ConsentRequest } from "../core/consent.js";
import { canonicalJson, isRecord } from "../core/json.js";
import type { ReviewRequest } from "../core/review.js";
import type { Run } from "../core/run.js";
import type { Step } from "../core/step.js";
import type { Call, Progress } from "../workflows/guard/call.js";
import { checkCall } from "../workflows/guard/check-call.js";
import { asksConsent, consentTo, isWorkflowAgreed, needsConsent } from "../workflows/guard/consent.js";
import { worded } from "../workflows/guard/run-check.js";
import { actionInWords, callInWords, EDITED, SHALL_I } from "../workflows/replies.js";
import { isCall } from "../workflows/step-kinds.js";
import { argsOf } from "../workflows/storable.js";
import type { Placed } from "./steps/enter.js";
import { callOf, type Invocation, scopeOf, wholesOf } from "./steps/invocation.js";
import { blindfolded, lookAhead, type Rest } from "./steps/look-ahead.js";

/** Calls to be asked about, with a line for each action. A line that a user's function worded is a question already. */
export interface Asking {
  calls: Consent[];
  workflows: string[];
  lists?: ConsentRequest["lists"];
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
    lists: Object.assign({}, ...askings.map(({ lists }) => lists)),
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

/** Where a workflow has stopped for a yes: the calls as the guard held them, and the steps that follow. */
interface Held {
  unconfirmed: (Placed & { call: Call; waiting: Step })[];
  rests: Rest[];
  first: number;
  /** The lists that it has come to. */
  lists: Record<string, number>;
}

interface Asked extends Pick<Placed, "invocation" | "site"> {
  call: Call;
  step: Step;
}

/** Without `held`, the workflow has not begun. */
export async function askingForWorkflow(
  run: Run,
  invocation: Invocation,
  progress: Progress,
  held: Held = { unconfirmed: [], rests: [{ invocation, from: 0 }], first: 0, lists: {} },
): Promise<Asking | undefined> {
  const edited = held.unconfirmed.find(({ waiting }) => waiting.editedFrom !== undefined);
  if (edited) return askingForCall(run, edited.call, edited.waiting);
  const asked: Asked[] = held.unconfirmed.map((each) => ({ ...each, step: each.waiting }));
  const lists = { ...held.lists };
  for (const rest of held.rests) {
    for await (const { step: definition, untaken, items, ...at } of lookAhead(run, rest, held.first, progress)) {
      if (items !== undefined) lists[at.site.place] = items;
      const call = isCall(definition) && callOf(at.invocation, definition, at.site, "foreseen", progress);
      const step = call && needsConsent(call) && (await foresee(run, call, untaken));
      if (step) asked.push({ ...at, call, step });
    }
  }
  if (asked.length === 0) return undefined;

  const open = (each: Asked): Invocation[] =>
    wholesOf(each.invocation).filter(({ place }) => !isWorkflowAgreed(progress, place));
  const wordings = new Map<string, string | undefined>();
  for (const whole of asked.flatMap(open)) {
    const { confirm } = whole.workflow;
    if (wordings.has(whole.place)) continue;
    wordings.set(
      whole.place,
      typeof confirm === "function" ? await worded(run, { scope: scopeOf(whole) }, confirm) : undefined,
    );
  }
  const own = await Promise.all(asked.map(({ call, step }) => ownWording(run, call, step)));
  const isWorded = (each: Asked): boolean =>
    !asksConsent(each.call) && open(each).length > 0 && open(each).every(({ place }) => wordings.get(place));
  const unworded = asked.filter((each, at) => !own[at] && !isWorded(each));
  // The workflow's own calls are told with its input. Those in a list or a branch may be alike, so each has a line.
  const outer = unworded.filter(({ site }) => site.path.length === 1).map(({ step }) => step);
  const inner = unworded.filter(({ site }) => site.path.length > 1).map(({ step }) => callInWords(step));
  const isUntold =
    outer.length > 0 || (wordings.has(invocation.place) && !wordings.get(invocation.place) && inner.length > 0);
  return {
    calls: asked.map(({ call, step }) => consentTo(call, step)),
    workflows: [...wordings.keys()],
    lists,
    lines: [
      ...[
        ...new Set(asked.flatMap(open).flatMap(({ note }) => note ?? [])),
        ...(isUntold ? [workflowInWords(invocation, outer)] : []),
        ...inner,
      ].map((text) => ({ text })),
      ...[...wordings.values(), ...own].flatMap((text) => (text ? [{ text, isOwn: true }] : [])),
    ],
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
  const { scope, isBlind } = blindfolded(call.scope, untaken);
  // Its conditions may wait on the steps before it, and are checked when its time comes.
  const bare = { ...call, scope, require: [], rules: [], tool: { ...call.tool, rules: [] } };
  const step = await checkCall(run, bare, { steps: [], verdicts: {} });
  return step.status === "waiting" && !isBlind() ? step : undefined;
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
