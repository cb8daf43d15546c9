import { checkEdit } from "../../agents/check-edit.js";
import type { Edit } from "../../core/edit.js";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { asStored } from "../../core/json.js";
import type { Review } from "../../core/review.js";
import { readEvents } from "../../store/events.js";
import { requireConfigFor } from "../queue/handover.js";
import { createRunShared } from "../state/run-shared.js";
import { createRun, eventsOf, scratchJournal } from "./create-run.js";
import type { RunDeps } from "./execute-run.js";

/** Makes an edit of a reviewer's arguments, or refuses them. It logs nothing. `review` is as that reviewer is shown it. */
export async function editFor(deps: RunDeps, review: Review, args: Record<string, unknown>): Promise<Edit | undefined> {
  const events = (await readEvents(deps.db, review.runId)).filter((event) => event.type !== "erased");
  const { site, action, editable } =
    eventsOf(events, "review.opened").find(({ reviewId }) => reviewId === review.id)?.review ?? {};
  const [started] = events;
  if (review.withheld || (editable && !review.editable)) {
    throw new FourfoldError(
      "forbidden",
      "You cannot change this call, since its run drew on something that your roles do not let you read. Leave it to someone who can read it all.",
    );
  }
  if (!site || !action || !editable || started?.type !== "run.started") {
    throw new FourfoldError(
      "invalid_input",
      `Review ${review.id} has no arguments that can be changed. Approve or reject it as it is.`,
    );
  }
  await requireConfigFor(deps, events);

  const { task } = started;
  const journal = scratchJournal(review.runId);
  const { shared } = createRunShared(deps, { ...journal, token: "" }, task);
  const setting = { principal: task.principal, startedAt: new Date(started.at), signal: deps.work.closing, shared };
  const steps = eventsOf(events, "run.waiting").at(-1)?.result.steps ?? [];
  try {
    const run = { ...createRun(journal, setting), task };
    return await checkEdit(run, deps.settings, { site, action, editable }, steps, asStored(args));
  } catch (problem) {
    deps.work.closing.throwIfAborted();
    throw new FourfoldError(
      "invalid_input",
      `These arguments cannot be approved: ${messageOf(problem).replace(/\.$/, "")}. The review is still open: correct them, or approve or reject the call as it was.`,
    );
  }
}
