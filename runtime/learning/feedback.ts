import { FourfoldError, validate } from "../../core/errors.js";
import { type Feedback, feedbackSchema } from "../../core/feedback.js";
import { asStored } from "../../core/json.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { Database } from "../../store/database.js";
import { type CallerOptions, withCaller } from "../api/caller.js";
import { run } from "../api/runs.js";

export type FeedbackOptions = Feedback & CallerOptions;

const optionsSchema = withCaller(feedbackSchema.shape);

/** Stores what the run's principal, or an admin, thinks of it. It replaces what they said of that run before. */
export async function feedback(
  deps: { db: Database; corpus: Corpus },
  runId: string,
  options: FeedbackOptions,
): Promise<void> {
  const { principal, verdict, pattern, answer, documents, note } = asStored(
    validate(optionsSchema, options, "feedback"),
  );
  if (!verdict && !pattern && !answer && !documents) {
    throw new FourfoldError(
      "invalid_input",
      'Give a verdict, "right" or "wrong", or the right pattern, answer or documents.',
    );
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
    `insert into fourfold.feedback (run_id, principal_id, verdict, pattern, answer, documents, note)
     values ($1, $2, $3, $4, $5, $6::text[], $7)
     on conflict (run_id, principal_id) do update
     set (verdict, pattern, answer, documents, note, given_at) = ($3, $4, $5, $6::text[], $7, now())`,
    [runId, principal.id, ...[verdict, pattern, answer, documents, note].map((value) => value ?? null)],
  );
}
