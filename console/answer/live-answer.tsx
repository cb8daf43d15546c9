import type { VNode } from "preact";
import { useContext, useEffect } from "preact/hooks";
import { path } from "../api/path.js";
import { hasEnded, type RunLog, resultOf, routingOf, statusOf } from "../api/run-log.js";
import { InboxContext } from "../reviews/inbox.js";
import { CancelButton } from "../run/cancel-button.js";
import { StatusBadge } from "../ui/badge.js";
import { Problem } from "../ui/states.js";
import { AnswerText } from "./answer-text.js";
import { Consent } from "./consent.js";
import { Progress } from "./progress.js";
import { ResultView } from "./result-view.js";
import { RouteLine } from "./route-line.js";
import { usageText } from "./usage-text.js";

interface Props {
  runId: string;
  log: RunLog;
  /** The log stops at a question that a later turn has answered. */
  isAnswered?: boolean;
  onAnswer?(turnId: string): void;
}

/** A run as it happens: its route, its steps as they arrive, and then its Result. */
export function LiveAnswer({ runId, log, isAnswered, onAnswer }: Props): VNode {
  const { refresh } = useContext(InboxContext);
  const routed = routingOf(log);
  const result = resultOf(log);
  const status = isAnswered ? "answered" : statusOf(log);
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
        {isAnswered ? (
          <AnswerText answer={result?.answer ?? ""} claims={result?.claims ?? []} />
        ) : result ? (
          <ResultView result={result}>
            <Consent log={log} onAnswer={onAnswer} />
          </ResultView>
        ) : (
          <Progress log={log} />
        )}
        <Problem error={log.error} />
      </div>
      <footer>
        <span class="hint">{result && usageText(result.usage)}</span>
        <div class="row">
          {!hasEnded(log) && !isAnswered && <CancelButton runId={runId} />}
          <a href={path`#/runs/${runId}`}>Inspect the run</a>
        </div>
      </footer>
    </div>
  );
}
