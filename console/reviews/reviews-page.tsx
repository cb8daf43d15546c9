import type { VNode } from "preact";
import { useContext, useEffect } from "preact/hooks";
import type { Review, Verdict } from "../../core/review.js";
import { path, withQuery } from "../api/path.js";
import { useRole } from "../api/session.js";
import { usePages } from "../api/use-pages.js";
import { StatusBadge } from "../ui/badge.js";
import { exactText } from "../ui/format.js";
import { Heading } from "../ui/heading.js";
import { Icon } from "../ui/icon.js";
import { Paged } from "../ui/loaded.js";
import { Select } from "../ui/select.js";
import { Empty } from "../ui/states.js";
import { Time } from "../ui/time.js";
import { InboxContext } from "./inbox.js";
import { ReviewDetail } from "./review-detail.js";
import { reviewTitle } from "./review-title.js";

const FILTERS: (Verdict["status"] | "all")[] = ["approved", "rejected", "expired", "cancelled", "all"];

export function ReviewsPage({ reviewId, query }: { reviewId?: string; query: URLSearchParams }): VNode {
  const status = query.get("status");
  const inbox = useContext(InboxContext);
  const reviews = usePages<Review>(withQuery("reviews", { status }), inbox.revision);
  const isReviewer = useRole("reviewer");
  const filter = (chosen: string): void => location.assign(withQuery("#/reviews", { status: chosen }));
  useEffect(inbox.refresh, []);

  const empty = (
    <Empty title={status ? "No review matches" : "Nothing waits for a decision"}>
      A run stops here when an action needs approval, or when sources disagree.
      {!isReviewer && " Without the role “reviewer”, you see only the reviews of your own runs."}
    </Empty>
  );
  return (
    <div class="page">
      <Heading title="Reviews">
        <Select title="Status" none="Open" options={FILTERS} value={status} onChange={filter} />
      </Heading>
      <div class={reviewId ? "split chosen" : "split"}>
        <div class="stack index">
          <Paged pages={reviews} empty={empty}>
            {(items) => (
              <ol class="menu" aria-label="Reviews, most urgent first">
                {items.map((review) => (
                  <li key={review.id}>
                    <a href={withQuery(path`#/reviews/${review.id}`, { status })} aria-current={review.id === reviewId}>
                      <span class="row spread">
                        <b>{reviewTitle(review)}</b>
                        <StatusBadge status={review.status === "open" ? review.priority : review.status} />
                      </span>
                      <span class="clamped">{exactText(review.summary)}</span>
                      <span class="hint">
                        {review.originator ? `${review.originator} through ${review.requestedBy}` : review.requestedBy}{" "}
                        · <Time at={review.createdAt} />
                      </span>
                    </a>
                  </li>
                ))}
              </ol>
            )}
          </Paged>
        </div>
        {reviewId && (
          <div class="stack tight">
            <a class="back" href={withQuery("#/reviews", { status })}>
              <Icon name="back" /> All reviews
            </a>
            <ReviewDetail key={reviewId} reviewId={reviewId} />
          </div>
        )}
      </div>
    </div>
  );
}
