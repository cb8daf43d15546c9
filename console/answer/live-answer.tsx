import type { VNode } from "preact";
import { useContext, useEffect } from "preact/hooks";
import { path } from "../api/path.js";
import { hasEnded, type RunLog, resultOf, routingOf, statusOf } from "../api/run-log.js";
import { InboxContext } from "../reviews/inbox.js";
import { CancelButton } from "../run/cancel-button.js";
import { Feedback } from "../run/feedback.js";
import { StatusBadge } from "../ui/badge.js";
import { Problem } from "../ui/states.js";
import { AnswerText } from "./answer-text.js";
import { levelInWords } from "./certainty-panel.js";
import { Consent } from "./consent.js";
import { Formatted } from "./formatted.js";
import { Progress } from "./progress.js";
import { Reply } from "./reply.js";
import { ResultView, Workings } from "./result-view.js";
import { RouteLine } from "./route-line.js";
import { usageText } from "./usage-text.js";

interface Props {
  runId: string;
  log: RunLog;
  /** The log stops at a question that a later turn has answered. */
  isAnswered?: boolean;
  /** Shows the route, the steps and the checks at once, for someone who came to see them. */
  isUnfolded?: boolean;
  onAnswer?(turnId: string): void;
}

/** A run as its requester sees it: the answer, with how it came about folded away below. */
export function LiveAnswer({ runId, log, isAnswered, isUnfolded, onAnswer }: Props): VNode {
  const { refresh } = useContext(InboxContext);
  const routed = routingOf(log);
  const result = resultOf(log);
  const status = isAnswered ? "answered" : statusOf(log);
  useEffect(() => {
    if (result?.review) refresh();
  }, [result?.review?.id]);

  if (log.error && log.events.length === 0) return <Problem error={log.error} />;
  const certainty = result?.claims.length || result?.reasoning ? result.certainty : undefined;
  return (
    <div class="card live-answer">
      <div class="stack" aria-live="polite" aria-busy={status === "running"}>
        {isAnswered ? (
          <AnswerText answer={result?.answer ?? ""} claims={result?.claims ?? []} />
        ) : result ? (
          <ResultView result={result} isPlain>
            <Consent log={log} onAnswer={onAnswer} />
            <Reply log={log} onAnswer={onAnswer} />
          </ResultView>
        ) : status === "erased" ? (
          <Progress log={log} />
        ) : log.preview ? (
          <Formatted text={log.preview} />
        ) : (
          <p class="hint">Working on it…</p>
        )}
        <Problem error={log.error} />
      </div>
      <footer>
        <div class="row">
          <span role="status">
            <StatusBadge status={status} />
          </span>
          {certainty && (
            <span class={certainty.level === "HIGH" ? "hint" : "text-warn"}>{levelInWords(certainty)}</span>
          )}
        </div>
        {!hasEnded(log) && !isAnswered && <CancelButton runId={runId} />}
        {result && hasEnded(log) && status !== "needs_input" && <Feedback runId={runId} isPlain />}
      </footer>
      <details class="workings" open={isUnfolded}>
        <summary>How this was answered</summary>
        <div class="stack">
          {routed && <RouteLine route={routed.route} />}
          {!result && status !== "erased" && <Progress log={{ ...log, preview: "" }} />}
          {result?.parts?.map((part) => (
            <div key={part.runId} class="stack">
              <RouteLine route={part.route} />
              <Workings result={part} />
            </div>
          ))}
          {result && !result.parts && <Workings result={result} />}
          <p class="row spread">
            <span class="hint">{result && usageText(result.usage)}</span>
            <a href={path`#/runs/${runId}`}>Inspect the run</a>
          </p>
        </div>
      </details>
    </div>
  );
}
