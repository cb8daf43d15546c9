import { requirePattern } from "../../agents/registered/definition.js";
import { FourfoldError, validate } from "../../core/errors.js";
import { type Feedback, feedbackSchema } from "../../core/feedback.js";
import { asStored } from "../../core/json.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { mayRun } from "../../workflows/workflow.js";
import type { AccessDeps } from "../access/label.js";
import { type CallerOptions, withCaller } from "../api/caller.js";
import { run } from "../api/runs.js";

export type FeedbackOptions = Feedback & CallerOptions;

const optionsSchema = withCaller(feedbackSchema.shape);

/** Stores what the run's principal, or an admin, thinks of it. It replaces what they said of that run before. */
export async function feedback(
  deps: AccessDeps & { corpus: Corpus },
  runId: string,
  options: FeedbackOptions,
): Promise<void> {
  const { principal, verdict, pattern, workflow, answer, documents, note } = asStored(
    validate(optionsSchema, options, "feedback"),
  );
  if (!verdict && !pattern && !workflow && !answer && !documents) {
    throw new FourfoldError(
      "invalid_input",
      'Give a verdict, "right" or "wrong", or the right pattern, workflow, answer or documents.',
    );
  }
  requirePattern(deps.settings.patterns, pattern, principal);
  if (workflow && (pattern ?? "executor") !== "executor") {
    throw new FourfoldError(
      "invalid_input",
      `A workflow runs in the executor, not the ${pattern}. Give one of the two.`,
    );
  }
  const usable = deps.settings.workflows.filter((each) => mayRun(principal, each)).map(({ name }) => name);
  if (workflow && !usable.includes(workflow)) {
    const choice = usable.length > 0 ? `Name one of: ${usable.join(", ")}.` : "Leave the workflow out.";
    throw new FourfoldError("not_found", `There is no workflow "${workflow}" that you may run. ${choice}`);
  }
  const { status, result } = await run(deps, runId, { principal });
  if (status === "queued" || status === "running") {
    throw new FourfoldError("invalid_input", `Run ${runId} is still ${status}. Give feedback once it has a result.`);
  }
  if (!result) throw new FourfoldError("erased", `The content of run ${runId} has been erased.`);
  for (const id of documents ?? []) {
    if (await deps.corpus.document(id, { principal })) continue;
    throw new FourfoldError(
      "not_found",
      `There is no document "${id}" that you may read. List them with: fourfold documents`,
    );
  }
  await deps.db.query(
    `insert into fourfold.feedback (run_id, principal_id, verdict, pattern, answer, documents, note, workflow)
     values ($1, $2, $3, $4, $5, $6::text[], $7, $8)
     on conflict (run_id, principal_id) do update
     set (verdict, pattern, answer, documents, note, workflow, given_at) = ($3, $4, $5, $6::text[], $7, $8, now())`,
    [
      runId,
      principal.id,
      ...[verdict, workflow ? "executor" : pattern, answer, documents, note, workflow].map((value) => value ?? null),
    ],
  );
}
