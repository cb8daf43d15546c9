// A workflow's limits are written on its input and its results, and cannot see a reviewer's arguments. So an edit is
// taken as another input: one that the workflow accepts, that would have led to the same steps so far, and for which
// the step would propose these very arguments. Nothing then passes that a requester could not have asked for.
import type { Edit } from "../core/edit.js";
import { messageOf } from "../core/errors.js";
import { isRecord } from "../core/json.js";
import type { Run } from "../core/run.js";
import type { Step } from "../core/step.js";
import { type Call, stepContext } from "../workflows/guard/call.js";
import { isSame, proposedArgs } from "../workflows/guard/edits.js";
import { parseArgs } from "../workflows/guard/parse-args.js";
import type { Test } from "../workflows/guard/run-check.js";
import { inputJsonSchema } from "../workflows/json-schema.js";
import { argsOf, conforming, outputOf } from "../workflows/storable.js";
import { BEFORE_CALL, runUserCode } from "../workflows/user-code.js";
import { callAt, type Invocation } from "./steps/invocation.js";

type Fields = Record<string, unknown>;

/** A call's arguments as its tool's schema takes them, and as it makes them. */
export interface Arguments {
  given: Fields;
  parsed: Fields;
}

export function changedFields(one: Fields, other: Fields): string[] {
  return Object.keys({ ...one, ...other }).filter((name) => !isSame(one[name], other[name]));
}

/** Throws, with the reason, if the workflow's checks could not be held to the edit. */
export async function amendInput(
  run: Run,
  invocation: Invocation,
  shown: Arguments,
  edited: Arguments,
): Promise<Pick<Edit, "amended" | "isOutsideInput">> {
  const { workflow, taken } = invocation;
  const changed = changedFields(shown.given, edited.given);
  const sources = new Map(changed.map((name) => [name, sourceOf(invocation, name, shown.given[name])]));
  const changes = [...sources].flatMap(([name, source]) =>
    source === undefined ? [] : [[source, edited.given[name]]],
  );
  const amended = changes.length > 0 ? await inputWith(run, invocation, Object.fromEntries(changes)) : undefined;

  const proposedFor = async (use: Invocation): Promise<Fields> => {
    const call = callAt(use, taken.length, "edited");
    return Object(call && (await proposedArgs(run, call)).json);
  };
  const [before, after] = [await proposedFor(invocation), await proposedFor({ ...invocation, ...amended })];
  const listed = workflow.steps[taken.length]?.review?.editable ?? [];
  // An argument that is new at each call, such as an id, follows from nothing.
  const isFresh = (name: string): boolean =>
    isSame(shown.parsed[name], edited.parsed[name]) && !isSame(before[name], shown.parsed[name]);
  const unexplained = changedFields(after, edited.parsed).filter((name) => !isFresh(name));
  for (const name of unexplained) {
    if (listed.includes(name) && sources.get(name) === undefined) continue;
    throw new Error(
      sources.has(name) && sources.get(name) === undefined
        ? `${name} is worked out by the workflow, whose checks would not see a change to it. Its author can allow one with review.editable`
        : `for these values the workflow would make ${name} ${JSON.stringify(after[name])}`,
    );
  }
  for (const [index, step] of amended ? taken.entries() : []) {
    const outcomes = [invocation, { ...invocation, ...amended }].map((use) =>
      outcomesOf(run, callAt({ ...use, taken: taken.slice(0, index) }, index, step.key), step),
    );
    const [then, now] = await Promise.all(outcomes);
    if (!isSame(then, now))
      throw new Error(`the step "${step.name}" was already taken, and depends on what was changed`);
  }
  return { amended, isOutsideInput: unexplained.length > 0 || undefined };
}

/** The field of the input that an argument seems to come from. Whether it does shows when `args` is called again. */
function sourceOf({ workflow, input, given }: Invocation, name: string, value: unknown): string | undefined {
  if (!isRecord(given)) return undefined;
  const fields = Object.keys({ ...inputJsonSchema(workflow.input).properties, ...given });
  const alike = fields.filter((field) => isSame(field in given ? given[field] : Object(input)[field], value));
  return alike.includes(name) ? name : value === undefined ? undefined : alike[0];
}

async function inputWith(run: Run, invocation: Invocation, changes: Fields): Promise<Edit["amended"]> {
  const fields = Object.entries({ ...Object(invocation.given), ...changes });
  const given = Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  const { json, types } = await runUserCode(run, BEFORE_CALL, () => conforming(invocation.workflow.input, given));
  return { input: json, inputTypes: types, given };
}

/** What each of a step's functions gives now. Each is asked, since the step itself may have made a precondition false. */
function outcomesOf(run: Run, call: Call | undefined, step: Step): Promise<unknown[]> {
  if (!call) return Promise.resolve([]);
  const applies: Test = async (context) => !call.when || !!(await call.when(context));
  const rest: Test[] = [
    async (context) => (await parseArgs(call, context)).json,
    ...[...(call.require ?? []), ...(call.rules ?? [])].map(
      (each): Test =>
        (context) =>
          each.check(context, argsOf(step)),
    ),
    async (context) => !!(await call.approval?.(context, argsOf(step))),
    (context) => step.status !== "completed" || !call.verify || call.verify(outputOf(step), context),
  ];
  return Promise.all(
    [applies, ...(step.args === undefined && step.status === "skipped" ? [] : rest)].map((test) =>
      runUserCode(run, BEFORE_CALL, (deadline) => test(stepContext(run, call, deadline))).catch((error) => ({
        threw: messageOf(error),
      })),
    ),
  );
}
