import type { VNode } from "preact";
import { useContext, useEffect } from "preact/hooks";
import { path } from "../api/path.js";
import { eventsOf, hasEnded, type RunLog, resultOf, statusOf } from "../api/run-log.js";
import { InboxContext } from "../reviews/inbox.js";
import { CancelButton } from "../run/cancel-button.js";
import { StatusBadge } from "../ui/badge.js";
import { Problem } from "../ui/states.js";
import { Progress } from "./progress.js";
import { ResultView } from "./result-view.js";
import { RouteLine } from "./route-line.js";
import { usageText } from "./usage-text.js";

/** A run as it happens: its route, its steps as they arrive, and then its Result. */
export function LiveAnswer({ runId, log }: { runId: string; log: RunLog }): VNode {
  const { refresh } = useContext(InboxContext);
  const [routed] = eventsOf(log, "run.routed");
  const result = resultOf(log);
  const status = statusOf(log);
  useEffect(() => {
    if (result?.review) refresh();
  }, [result?.review?.id]);

  if (log.error && log.events.length === 0) return <Problem error={log.error} />;
  return (
    <div class="card live-answer">
      <header>
        {routed ? <RouteLine route={routed.route} /> : <p class="hint">{!hasEnded(log) && "Choosing a route…"}</p>}
        <span role="status">
          <StatusBadge status={status} />
        </span>
      </header>
      <div class="stack" aria-live="polite" aria-busy={status === "running"}>
        {result ? <ResultView result={result} /> : <Progress log={log} />}
        <Problem error={log.error} />
      </div>
      <footer>
        <span class="hint">{result && usageText(result.usage)}</span>
        <div class="row">
          {!hasEnded(log) && <CancelButton runId={runId} />}
          <a href={path`#/runs/${runId}`}>Inspect the run</a>
        </div>
      </footer>
    </div>
  );
}
