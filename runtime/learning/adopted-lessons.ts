import { type Example, type Lessons, labelKey, trainLessons } from "../../router/lessons.js";
import type { Queryable } from "../../store/database.js";
import type { Workflow } from "../../workflows/workflow.js";
import { exampleOf, ratedRuns } from "./rated-runs.js";
import { inUse, polled } from "./versions.js";

/** The lessons in use, if any. They are trained again only when the version, or the feedback behind it, changes. */
export function adoptedLessons(db: Queryable, workflows: readonly Workflow[]): () => Promise<Lessons | undefined> {
  let trained: { stamp: string; lessons?: Lessons } | undefined;
  return polled(async () => {
    // Erasing a run deletes its feedback, so the count falls.
    const [row] = await db.query<{ stamp: string }>(
      `select (select concat_ws(' ', v.version, count(*), max(given_at))
               from jsonb_array_elements(examples) e join fourfold.feedback on run_id = (e ->> 'runId') collate "C") as stamp
       from fourfold.reading_examples v where reverted_at is null order by version desc limit 1`,
    );
    if (row?.stamp !== trained?.stamp) trained = row && { ...row, lessons: await lessonsInUse(db, workflows) };
    return trained?.lessons;
  });
}

/** An example drops out when its run is erased, or its feedback no longer says what was adopted. */
export async function lessonsInUse(db: Queryable, workflows: readonly Workflow[]): Promise<Lessons | undefined> {
  const adopted = new Map((await inUse(db, "examples"))?.map((each) => [each.runId, labelKey(each)]));
  const examples: Example[] = [];
  for await (const rated of ratedRuns(db, { runIds: [...adopted.keys()] })) {
    const example = exampleOf(rated);
    if (example && labelKey(example) === adopted.get(rated.result.runId)) examples.push(example);
  }
  return examples.some(({ isCorrection }) => isCorrection) ? trainLessons(workflows, examples) : undefined;
}
