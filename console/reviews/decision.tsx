import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Result } from "../../core/result.js";
import type { Review } from "../../core/review.js";
import { path } from "../api/path.js";
import { useRole, useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { Form, textOf } from "../ui/form.js";
import { label } from "../ui/format.js";
import { Notice, Problem } from "../ui/states.js";
import { argsFrom, EditArgs } from "./edit-args.js";

export function Decision({ review, onSettled }: { review: Review; onSettled(): void }): VNode {
  const { client, principal } = useSession();
  const isReviewer = useRole("reviewer");
  const isOwn = [review.requestedBy, review.originator].includes(principal.id) && principal.id !== "local:operator";
  const [isEditing, setEditing] = useState(false);
  const edited = isEditing ? review.editable : undefined;
  // A refusal may mean that someone else decided first, so the review is read again either way.
  const decide = useAction(async (fields: FormData, form: HTMLFormElement) => {
    const decision = fields.get("decision");
    const args = edited && decision === "approve" ? argsFrom(edited, fields) : undefined;
    const body = { decision, args, note: textOf(fields, "note"), reason: textOf(fields, "reason") };
    const result = await client.read<Result>(path`reviews/${review.id}/decision`, { body }).finally(onSettled);
    form.reset();
    return body.decision === "escalate"
      ? "Escalated. It stays open for another reviewer."
      : result.confirmation
        ? "Approved. The run now waits for the requester's yes."
        : `${label(result.status)}. ${result.answer}`;
  });

  // The buttons go once the review is closed, and the focus would go with them.
  const outcome = useRef<HTMLDivElement>(null);
  useEffect(() => outcome.current?.focus(), [decide.outcome]);

  return (
    <>
      {review.status === "open" && !isReviewer && (
        <Notice>Deciding takes the role “reviewer”. Send this page's link to someone who has it.</Notice>
      )}
      {review.status === "open" && isReviewer && (
        <Form class="stack tight decision" onSubmit={decide.run}>
          {/* Enter in a field presses a form's first button, and must not approve half an edit. */}
          <button type="submit" disabled hidden />
          {edited && <EditArgs editable={edited} />}
          <label>
            Reason, which the requester is told (optional)
            <textarea name="reason" rows={2} maxLength={4000} />
          </label>
          <label>
            Note for the audit log, which they never see (optional)
            <textarea name="note" rows={2} maxLength={4000} />
          </label>
          <div class="row" aria-busy={decide.busy}>
            <button type="submit" name="decision" value="approve" class="primary" disabled={isOwn}>
              {edited ? "Approve with changes" : "Approve"}
            </button>
            {review.editable && !isOwn && (
              <button type="button" onClick={() => setEditing(!isEditing)}>
                {edited ? "Discard the changes" : "Edit the arguments"}
              </button>
            )}
            <button type="submit" name="decision" value="reject" class="danger">
              Reject
            </button>
            <button type="submit" name="decision" value="escalate">
              Escalate
            </button>
          </div>
          {isOwn && <p class="hint">You set this run off, so another reviewer must approve it.</p>}
        </Form>
      )}
      <Problem error={decide.error} />
      {decide.outcome && (
        <div ref={outcome} tabIndex={-1}>
          <Notice>{decide.outcome}</Notice>
        </div>
      )}
    </>
  );
}
