// Takes a workflow's steps, each by its kind. Every call goes through the guard, under the key of its own position.
import type { Step } from "../../core/step.js";
import { toTypedJson } from "../../core/typed-json.js";
import { callsIn, flowOf } from "../../workflows/flow.js";
import { approvalReview } from "../../workflows/reviews.js";
import { type FlowStep, isCall, isWait } from "../../workflows/step-kinds.js";
import { outputOf } from "../../workflows/storable.js";
import type { WorkflowStep } from "../../workflows/workflow-step.js";
import { bareStep } from "./bare-step.js";
import { beginStep } from "./begin-step.js";
import { branchesOf, nestedIn, type Placed, placed } from "./enter.js";
import { callOf, functionsOf, type Invocation } from "./invocation.js";
import { lookAhead } from "./look-ahead.js";
import { decide, keyOf, NOT_REACHED, type Pass, type Taken } from "./pass.js";
import { takeTogether } from "./take-together.js";
import { takeWait, withDoubtedReplies } from "./take-wait.js";

/** Takes an invocation's own steps in order. `done` is set once it has taken them all. */
export async function takeInOrder(pass: Pass, begun: Invocation): Promise<Taken & { done?: Invocation }> {
  const flow = flowOf(begun.workflow);
  const firstWrite = begun.workflow.flow ? flow.findIndex(writes) : -1;
  let invocation = begun;
  let steps: Step[] = [];
  for (const [index, step] of flow.entries()) {
    const at = placed(invocation, step, index, pass.first);
    const taken = (index === firstWrite && (await refuseAhead(pass, at, index))) || (await takeStep(pass, at));
    steps = steps.concat(taken.steps);
    if (!taken.result) return { ...taken, steps, rests: [...(taken.rests ?? []), { invocation, from: index + 1 }] };
    invocation = { ...invocation, taken: [...invocation.taken, { ...taken.result, name: step.name }] };
  }
  return { steps, done: invocation };
}

function writes(step: FlowStep): boolean {
  return callsIn([step]).some(({ tool }) => tool.effect === "write");
}

/** A list that is too long, or a wait in the past, is refused before the first write if it can be seen from there. */
async function refuseAhead(pass: Pass, { site, invocation }: Placed, from: number): Promise<Taken | undefined> {
  const ahead = await decide(pass, site, "ahead", async (): Promise<{ refused?: Step }> => {
    for await (const each of lookAhead(pass.run, { invocation, from }, pass.first, pass.progress)) {
      if (each.error) return { refused: bareStep(each, each.site.position, { status: "refused", error: each.error }) };
    }
    return {};
  });
  if (!ahead?.refused) return ahead ? undefined : NOT_REACHED;
  return settled(pass, ahead.refused);
}

async function takeStep(pass: Pass, at: Placed): Promise<Taken> {
  const { step, site, invocation } = at;
  if (isCall(step)) return takeCall(pass, at, step);

  const begun = await decide(pass, site, "begun", () => beginStep(pass.run, step, site.name, functionsOf(invocation)));
  if (!begun) return NOT_REACHED;
  const key = keyOf(pass, site);
  if (begun.error) return settled(pass, bareStep(at, key, { status: "refused", error: begun.error }));
  if (begun.skipped) return settled(pass, bareStep(at, key, { status: "skipped" }));
  if (isWait(step)) {
    const taken = await takeWait(pass, at, step, begun);
    return "key" in taken ? settled(pass, taken) : taken;
  }
  const whole = (output: unknown): Step => {
    const { json, types } = toTypedJson(output);
    return bareStep(at, key, { status: "completed", output: json, outputTypes: types });
  };
  if ("workflow" in step && begun.nested) {
    const { done, ...taken } = await takeInOrder(pass, nestedIn(at, step, begun));
    return { ...taken, result: done && whole(outputsByName(done.taken)) };
  }

  const branches = branchesOf(at, begun, pass.progress);
  if (begun.items) pass.lists[site.place] = begun.items.length;
  if (branches.length === 0) return { steps: [bareStep(at, key, { status: "skipped" })], result: whole([]) };
  const all = await takeTogether(
    pass,
    branches,
    (branch) => takeStep(pass, branch),
    "each" in step ? (step.concurrency ?? 1) : branches.length,
  );
  const results = all.flatMap(({ result }, index) =>
    result ? { ...result, name: `${branches[index]?.step.name}` } : [],
  );
  const joined = (): unknown => ("each" in step ? results.map((result) => outputOf(result)) : outputsByName(results));
  return {
    steps: all.flatMap(({ steps }) => steps),
    holds: all.flatMap(({ holds = [] }) => holds),
    rests: all.flatMap(({ rests = [] }) => rests),
    result: results.length === all.length ? whole(joined()) : undefined,
  };
}

async function takeCall(pass: Pass, at: Placed, definition: WorkflowStep): Promise<Taken> {
  const { run, guard, progress, known } = pass;
  const before = known.get(at.site.position);
  if (before && before.status !== "waiting" && before.status !== "unknown") return settled(pass, before);
  const key = keyOf(pass, at.site);
  // Which branches had begun when another failed is a matter of timing, so a replay takes that from the log.
  const mayBegin = !pass.isHalted && !(run.recording && at.site.path.length > 1);
  if (!mayBegin && !isDecided(pass, key)) return before ? { steps: [before] } : NOT_REACHED;

  const invocation = withDoubtedReplies(pass, at.invocation);
  const call = pass.adapt(callOf(invocation, definition, at.site, key, progress));
  const { step, review, needsConsent } = await guard.call(run, call, progress);
  progress.steps.push(step);
  if (needsConsent) return { steps: [step], holds: [{ step, unconfirmed: { ...at, invocation, call } }] };
  if (!review) return settled(pass, step);
  pass.isHalted ||= step.status === "unknown";
  return { steps: [step], holds: [{ step, review }] };
}

/** Whether the guard would answer from the log, and begin nothing. */
function isDecided({ run, progress }: Pass, key: string): boolean {
  if (run.find("call.started", key) || run.find("step.stopped", `${key}:approved`)) return true;
  const stopped = run.find("step.stopped", key);
  return stopped !== undefined && progress.verdicts[approvalReview(stopped.step).key]?.status !== "approved";
}

function settled(pass: Pass, step: Step): Taken {
  pass.isHalted ||= step.error !== undefined;
  return { steps: [step], result: step.error ? undefined : step };
}

function outputsByName(steps: readonly Step[]): Record<string, unknown> {
  const done = steps.filter(({ status }) => status === "completed");
  return Object.fromEntries(done.map((step) => [step.name, outputOf(step)]));
}
