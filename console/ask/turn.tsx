import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { LiveAnswer } from "../answer/live-answer.js";
import { eventsOf, resultOf } from "../api/run-log.js";
import { useRunLog } from "../api/use-run-log.js";

export function Turn({ runId, bringIntoView }: { runId: string; bringIntoView: boolean }): VNode {
  const log = useRunLog(runId);
  const request = eventsOf(log, "run.started")[0]?.task.request;
  const understood = eventsOf(log, "run.routed")[0]?.request;
  const hasResult = resultOf(log) !== undefined;
  const turn = useRef<HTMLElement>(null);
  useEffect(() => {
    if (bringIntoView) turn.current?.scrollIntoView({ block: "start" });
  }, [bringIntoView, hasResult]);

  return (
    <article ref={turn} class="turn stack tight">
      {request && <h2 dir="auto">{request}</h2>}
      {understood && understood !== request && <p class="hint">Read as: {understood}</p>}
      <LiveAnswer runId={runId} log={log} />
    </article>
  );
}
