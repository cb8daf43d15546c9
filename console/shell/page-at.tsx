import type { VNode } from "preact";
import { useErrorBoundary } from "preact/hooks";
import { asError } from "../api/client.js";
import { AskPage } from "../ask/ask-page.js";
import { LibraryPage } from "../library/library-page.js";
import { ReviewsPage } from "../reviews/reviews-page.js";
import { RunPage } from "../run/run-page.js";
import { RunsPage } from "../run/runs-page.js";
import { SourcePage } from "../source/source-page.js";
import { Empty, Problem } from "../ui/states.js";
import type { Place } from "./use-place.js";

export function PageAt({ place: { segments, query } }: { place: Place }): VNode {
  const [fault, retry] = useErrorBoundary();
  if (fault)
    return <Problem error={new Error(`This page cannot be shown: ${asError(fault).message}`)} onRetry={retry} />;

  const [area = "ask", id, item] = segments;
  if (area === "ask") return <AskPage conversationId={id} />;
  if (area === "runs") return id ? <RunPage key={id} runId={id} /> : <RunsPage query={query} />;
  if (area === "reviews") return <ReviewsPage reviewId={id} query={query} />;
  if (area === "library") return <LibraryPage shelf={id} item={item} />;
  if (area === "source" && id) return <SourcePage documentId={id} query={query} />;
  return (
    <Empty title="There is no such page">
      <a href="#/ask">Go to Ask</a>
    </Empty>
  );
}
