import { z } from "zod";
import { defineTool } from "../../../workflows/tool.js";
import { defineWorkflow, type Workflow } from "../../../workflows/workflow.js";
import { readRows } from "../../data-sets.js";
import type { SuiteContext, SuiteReport } from "../../suite.js";
import { type Intent, nearestCentroids } from "./centroids.js";
import { routeAll, share } from "./route-all.js";

export interface LabelledRequest {
  text: string;
  /** Null if it is meant for none. */
  workflow: string | null;
}

/** The baseline's threshold is set on the cases themselves, to match this share of other requests. */
const FALSE_MATCHES = 0.02;

export async function measureWorkflows(context: SuiteContext): Promise<SuiteReport> {
  const intents = await readRows<Intent>(context.data, "clinc/workflows.jsonl");
  const rows = await readRows<LabelledRequest>(context.data, "clinc/queries.jsonl");
  const requests = rows.map(({ text }) => text);
  const labels = rows.map(({ workflow }) => workflow);
  const { routes, firstMs, p95Ms } = await routeAll(context, "clinc", requests, intents.map(readOnlyWorkflow));
  // A part that goes to a workflow is a match as well.
  const matched = routes.map((route) => route.workflow ?? route.parts?.find((part) => part.workflow)?.workflow);

  const nearest = nearestCentroids(intents, requests);
  const others = nearest.filter((_, at) => !labels[at]).sort((a, b) => b.score - a.score);
  const threshold = others[Math.floor(others.length * FALSE_MATCHES)]?.score ?? 0;
  return {
    cases: rows.length,
    metrics: { ...gradeMatches(labels, matched), workflowFirstRouteMs: firstMs, workflowRouteP95Ms: p95Ms },
    baselines: gradeMatches(
      labels,
      nearest.map(({ name, score }) => (score > threshold ? name : undefined)),
    ),
  };
}

function readOnlyWorkflow({ name, examples }: Intent): Workflow {
  const [description, input] = [name.replaceAll("_", " "), z.object({})];
  const tool = defineTool({ name, description, effect: "read", input, run: () => ({}) });
  return defineWorkflow({ name, description, examples, input, steps: [{ name, tool, args: () => ({}) }] });
}

export function gradeMatches(labels: (string | null)[], matched: (string | undefined)[]): Record<string, number> {
  const cases = labels.map((label, at) => ({ label, match: matched[at] }));
  const meant = cases.filter(({ label }) => label);
  return {
    rightWorkflow: share(meant, ({ label, match }) => match === label),
    wrongWorkflow: share(meant, ({ label, match }) => match !== undefined && match !== label),
    falseMatches: share(
      cases.filter(({ label }) => !label),
      ({ match }) => match !== undefined,
    ),
  };
}
