import type { Queryable } from "../../store/database.js";
import { type RatedRun, ratedRuns, relevantDocuments, wentElsewhere } from "./rated-runs.js";

/** Feedback as lines of a case file for `fourfold eval`. A bare "wrong" gives none, as it does not say what is right. */
export async function* feedbackCases(db: Queryable): AsyncGenerator<Record<string, unknown>> {
  for await (const rated of ratedRuns(db)) {
    const { request, principal, context, constraints, audit, consequential, planOnly, goal, execute } = rated.task;
    const labels = labelsOf(rated);
    if (execute || Object.values(labels).every((label) => label === undefined)) continue;
    yield {
      id: rated.result.runId,
      request,
      ...labels,
      principal,
      context,
      constraints,
      audit,
      consequential,
      planOnly,
      goal,
    };
  }
}

function labelsOf(rated: RatedRun): Record<string, unknown> {
  const { task, result, feedback } = rated;
  const documents = relevantDocuments(rated);
  const right = feedback.verdict === "right" && !wentElsewhere(rated) ? result : undefined;
  return {
    pattern: feedback.pattern ?? (task.pattern ? undefined : right?.pattern),
    workflow: feedback.workflow ?? right?.route.workflow,
    status: right?.status,
    expected:
      feedback.answer ??
      (right?.status === "completed" && right.reasoning?.method === "vote" ? right.answer : undefined),
    documents: documents.length > 0 ? documents : undefined,
  };
}
