import { setImmediate as nextTurn } from "node:timers/promises";
import { z } from "zod";
import { FourfoldError, messageOf, validate } from "../../core/errors.js";
import { prioritySchema, type ReviewRequest } from "../../core/review.js";
import type { Step } from "../../core/step.js";
import { type Call, type CallResult, plannedStep } from "../../workflows/guard/call.js";
import { needsConsent } from "../../workflows/guard/consent.js";
import type { Guard } from "../../workflows/guard/guard.js";
import { type Stop, stopAt } from "../../workflows/rollback.js";
import { argsOf, outputOf, storable } from "../../workflows/storable.js";
import type { Tool } from "../../workflows/tool.js";
import { askingForCall, confirmationReview } from "../confirmation.js";
import type { PatternRun } from "../graph.js";
import type { CallOptions, PatternDefinition } from "./definition.js";
import { CALL, consentsOf, isUndecided, loggedCalls, placeOf, verdictsOf } from "./history.js";
import { CATCH_UP_MS, type Pass } from "./pass.js";

/** A person has said no, or the run must stop. No graph may catch that and go on. */
const FINAL = ["cancelled", "budget_exceeded", "review_rejected", "review_expired"];

const optionsSchema = z.strictObject({
  confirm: z.union([z.boolean(), z.string().trim().min(1)]).optional(),
  approval: z
    .union([
      z.boolean(),
      z.strictObject({
        roles: z.array(z.string().min(1)).min(1).optional(),
        priority: prioritySchema.optional(),
        expiresInMs: z.number().positive().optional(),
      }),
    ])
    .optional(),
});

/** What a graph is thrown for a call that changed nothing. */
export class CallError extends Error {
  override readonly name = "CallError";
  readonly code: string;
  readonly stop: Stop;

  constructor(stop: Stop) {
    super(stop.message);
    this.code = stop.code;
    this.stop = stop;
  }
}

/** The guarded calls of one pass. */
export interface Calls {
  call(tool: Pick<Tool, "name">, args: unknown, options?: CallOptions): Promise<unknown>;
  /** Every call of the run, in the log's order. `earlier` knows more than the log of one that this pass did not reach. */
  steps(earlier: readonly Step[]): Step[];
  /** What to ask a person first. Calls that wait for the requester together are asked about together. */
  review(): Promise<ReviewRequest | undefined>;
}

export function createCalls(run: PatternRun, pass: Pass, guard: Guard, tools: PatternDefinition["tools"] = []): Calls {
  const verdicts = verdictsOf(run);
  const consents = consentsOf(run, verdicts);
  const taken = new Map<string, CallResult & { call: Call }>();
  const planned: Step[] = [];
  // One wait for all, so that calls keep the order in which they were asked for.
  let caughtUp: Promise<void> | undefined;
  let lastWrite: Promise<unknown> = Promise.resolve();

  /** Writes are made one at a time, so that each meets its rules in the world that the last one left. */
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => {
    const done = lastWrite.then(work);
    // The graph gets a turn to fail before the next write begins.
    lastWrite = done.then(() => nextTurn()).catch(() => {});
    return done;
  };

  const take = async (call: Call, isNew: boolean): Promise<CallResult | undefined> => {
    const { halted } = pass;
    const canOnlyAsk = call.key === call.place && needsConsent(call) && !run.recording;
    if (isNew && halted && !(canOnlyAsk && Object.keys(halted).join() === "waits")) return undefined;
    const steps = [...taken.values()].map(({ step }) => step);
    const result = await guard.call(run, call, { steps, verdicts, consents });
    taken.set(placeOf(call), { ...result, call });
    const stop = stopAt(result.step);
    const changedNothing = result.step.status === "failed" || result.step.status === "refused";
    if (result.review || result.needsConsent) void pass.halt({ waits: true });
    else if (stop && (!changedNothing || FINAL.includes(stop.code))) void pass.halt({ stop });
    else return result;
    return undefined;
  };

  return {
    async call(named, args, options = {}) {
      const tool = tools.find(({ name }) => name === named?.name);
      if (!tool) throw new FourfoldError("invalid_definition", `Add the tool ${named?.name} to the pattern's tools.`);
      const safeguards = safeguardsOf(run, tool, validate(optionsSchema, options, "options of a call"));
      const given = storableArgs(tool, args);
      const { key: place, succeeded } = pass.keys.take(CALL, [tool.name, given.args]);
      const yeses = consents.filter(({ calls }) => calls.some((each) => each.place === place)).length;
      const key = yeses > 0 ? `${place}@${yeses}` : place;
      const call: Call = { key, place, name: tool.name, tool, args: () => argsOf(given), ...safeguards };
      pass.reach(place);
      if (run.task.planOnly && tool.effect === "write") {
        planned.push({ ...plannedStep(call), ...given });
        return pass.halt({ waits: true });
      }

      const isNew = isUndecided(run, key, verdicts);
      // In the recorded run, another node may have halted the graph before this one came so far.
      if (isNew && run.recording) await pass.untilHalted(CATCH_UP_MS);
      else if (isNew && (tool.effect === "write" || needsConsent(call) || call.approval)) {
        caughtUp ??= pass.catchUp();
        // It counts as under way, so that a retry of its node waits for it and does not ask for it a second time.
        const catchingUp = caughtUp;
        await pass.track(() => catchingUp);
      }
      if (pass.signal.aborted) return pass.halt();
      const work = (): Promise<CallResult | undefined> => take(call, isNew).catch((fault) => void pass.halt({ fault }));
      const result = await pass.track(() => (tool.effect === "write" ? inTurn(work) : work()));
      if (!result) return pass.halt();
      const stop = stopAt(result.step);
      if (stop) throw new CallError(stop);
      if (result.step.evidenceId) pass.evidence.add(result.step.evidenceId);
      succeeded();
      return outputOf(result.step);
    },

    steps(earlier) {
      const known = [...loggedCalls(run)].map(
        ([place, step]) =>
          taken.get(place)?.step ??
          earlier.find(({ key, status }) => key === step.key && status === "completed") ??
          step,
      );
      return [...known, ...planned.toSorted((a, b) => a.key.localeCompare(b.key, "en"))];
    },

    async review() {
      const results = [...loggedCalls(run).keys()].flatMap((place) => taken.get(place) ?? []);
      const first = results.find(({ review, needsConsent }) => review || needsConsent);
      if (!first?.needsConsent) return first?.review;
      const asked = results.filter((each) => each.needsConsent);
      const askings = await run.observe(`${first.call.key}:asking`, () =>
        Promise.all(asked.map(({ call, step }) => askingForCall(run, call, step))),
      );
      return confirmationReview(first.call.key, askings, consents.length === 0 ? run.reading?.note : undefined);
    },
  };
}

/** Code cannot tell what a graph's arguments rest on, so after a reading that may be wrong a write waits for a yes. */
function safeguardsOf(
  { task }: PatternRun,
  { effect }: Tool,
  { confirm, approval }: CallOptions,
): Pick<Call, "confirm" | "approval" | "review"> {
  const asks = (effect === "write" && task.aside ? confirm || true : confirm) ?? (effect === "write" && !task.pattern);
  return {
    confirm: typeof asks === "string" ? () => asks : asks,
    approval: approval ? () => true : undefined,
    // The graph would go on as if its own arguments had been used, so a reviewer may change none.
    review: { ...(typeof approval === "object" && approval), editable: [] },
  };
}

/** A copy, since a call may wait its turn while the graph changes what it passed. */
function storableArgs({ name }: Tool, args: unknown): Pick<Step, "args" | "argTypes"> {
  try {
    const { json, types } = storable(args);
    return { args: json, argTypes: types };
  } catch (problem) {
    throw new FourfoldError("invalid_input", `The arguments for ${name} cannot be used: ${messageOf(problem)}.`);
  }
}
