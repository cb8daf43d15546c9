import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Conflict } from "../../core/evidence.js";
import type { Result } from "../../core/result.js";
import type { Review } from "../../core/review.js";
import { CertaintyPanel } from "../answer/certainty-panel.js";
import { Conflicts } from "../answer/conflicts.js";
import { Checks } from "../answer/steps.js";
import { path } from "../api/path.js";
import { useRole, useSession } from "../api/session.js";
import { useResource } from "../api/use-resource.js";
import { StatusBadge } from "../ui/badge.js";
import { counted, exactText } from "../ui/format.js";
import { FoldedJson } from "../ui/json.js";
import { Loaded } from "../ui/loaded.js";
import { Section } from "../ui/section.js";
import { Time } from "../ui/time.js";
import { Decision } from "./decision.js";
import { InboxContext } from "./inbox.js";
import { reviewTitle } from "./review-title.js";
import { Values } from "./values.js";

/** The members that some kinds of review have, and that read better than their JSON. */
type Details = { request?: string; conflicts?: Conflict[] } & Partial<Pick<Result, "answer" | "certainty">>;

export function ReviewDetail({ reviewId }: { reviewId: string }): VNode {
  const { principal } = useSession();
  const isAdmin = useRole("admin");
  const inbox = useContext(InboxContext);
  const resource = useResource<Review>(path`reviews/${reviewId}`, inbox.revision);
  const refresh = (): void => {
    resource.reload();
    inbox.refresh();
  };
  return (
    <Loaded resource={resource}>
      {(review) => (
        <article class="card stack" aria-label="Review">
          <header class="stack tight">
            <div class="row spread">
              <h2>{reviewTitle(review)}</h2>
              <span class="row">
                <StatusBadge status={review.priority} />
                <StatusBadge status={review.status} />
              </span>
            </div>
            <p class="row hint">
              <span>Asked by {review.requestedBy ?? "an erased principal"}</span>
              {review.originator && <span>Set off by {review.originator}</span>}
              <Time at={review.createdAt} />
              {review.escalations > 0 && <span>Escalated {counted(review.escalations, "time")}</span>}
              {review.expiresAt && review.status === "open" && (
                <span>
                  Expires <Time at={review.expiresAt} />
                </span>
              )}
              {(isAdmin || review.requestedBy === principal.id) && (
                <a href={path`#/runs/${review.runId}`}>Inspect the run</a>
              )}
            </p>
          </header>
          <Subject review={review} />
          <Decision review={review} onSettled={refresh} />
        </article>
      )}
    </Loaded>
  );
}

function Subject({ review }: { review: Review }): VNode {
  const { status, summary, action, approvedArgs, checks, details } = review;
  const { request = review.request, conflicts = [], answer, certainty, ...rest }: Details = Object(details);
  return (
    <>
      <Section title={status === "open" ? "Why it waits" : "Why it waited"}>
        <p class="text">{exactText(summary)}</p>
      </Section>
      {request && (
        <Section title={`What ${review.requestedBy ?? "they"} asked`}>
          <p class="text" dir="auto">
            {request}
          </p>
        </Section>
      )}
      {action && (
        <Section title="Exact action" note={`Step “${action.step}”`}>
          <Values value={action.args} />
          <FoldedJson title={`The call of ${action.tool}, as JSON`} value={action.args} />
        </Section>
      )}
      {approvedArgs !== undefined && (
        <Section title="Approved with these instead">
          <Values value={approvedArgs} />
        </Section>
      )}
      {checks && (
        <Section title="Checks that it passed">
          <Checks checks={checks} />
        </Section>
      )}
      <Conflicts conflicts={conflicts} />
      {answer && (
        <Section title="The answer held back">
          <p class="answer" dir="auto">
            {answer}
          </p>
          {certainty && <CertaintyPanel certainty={certainty} />}
        </Section>
      )}
      {Object.keys(rest).length > 0 && <FoldedJson title="Further details" value={rest} />}
    </>
  );
}
