import { concealed } from "../../core/concealed.js";
import { describeError, mustPassThrough } from "../../core/errors.js";
import { stopFor } from "../../workflows/rollback.js";
import { isInterruption } from "../../workflows/user-code.js";
import { node, type PatternRun } from "../graph.js";
import { type PlannerSetup, type Setting, settingFor } from "./setup.js";
import type { PlannerState, Update } from "./state.js";
import { planOf } from "./tree.js";

export type Work = (state: PlannerState, run: PatternRun, setting: Setting) => Update | Promise<Update>;

/** Makes a graph node. Whatever result it ends or waits with shows the search tree. */
export function plannerNode(setup: PlannerSetup, work: Work): ReturnType<typeof node<PlannerState, Update>> {
  return node(async (state, run) => {
    const update = await work(state, run, settingFor(run, setup));
    const { outcome } = update;
    return outcome ? { ...update, outcome: { ...outcome, plan: planOf({ ...state, ...update }) } } : update;
  });
}

/** A model's fault, a cancel or a spent budget may come after a write, so it starts the rollback instead of escaping. */
export function orTurnBack(work: Work): Work {
  return async (state, run, setting) => {
    try {
      return await work(state, run, setting);
    } catch (error) {
      const disowned = run.signal.aborted && !isInterruption(run.signal.reason);
      if (disowned || (mustPassThrough(error) && !isInterruption(error))) throw error;
      return { stop: stopFor(describeError(concealed(error, run)), "failed") };
    }
  };
}
