import { presentSets } from "../data-sets.js";
import type { Suite, SuiteReport } from "../suite.js";
import { measurePatterns } from "./routing/patterns.js";
import { measureWorkflows } from "./routing/workflows.js";

const SETS = { routing: measurePatterns, clinc: measureWorkflows };

/** Routes requests through the product with no model: to a pattern (`routing/`), and to a workflow (`clinc/`). */
export const suite: Suite = async (context) => {
  const whole: SuiteReport = { cases: 0, metrics: {}, baselines: {}, details: {} };
  for (const set of presentSets(context.data, ["routing", "clinc"] as const)) {
    const { cases, metrics, baselines, details } = await SETS[set](context);
    whole.cases += cases;
    Object.assign(whole.metrics, metrics);
    Object.assign(whole.baselines, baselines);
    whole.details = { ...whole.details, ...details };
  }
  return whole;
};
