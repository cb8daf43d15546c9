import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { LiveAnswer } from "../answer/live-answer.js";
import { continuedRunOf, eventsOf, resultOf, routingOf, untilAnswered } from "../api/run-log.js";
import { useRunLog } from "../api/use-run-log.js";

interface Props {
  runId: string;
  laterRunIds: string[];
  bringIntoView: boolean;
  onAnswer(turnId: string): void;
}

/** A question stays where it was asked, and the run that asked goes on under the turn that answered it. */
export function Turn({ runId, laterRunIds, bringIntoView, onAnswer }: Props): VNode {
  const own = useRunLog(runId);
  const continuedId = continuedRunOf(own);
  const continued = useRunLog(continuedId);
  const log = continuedId && continued.events.length > 0 ? continued : own;
  const asked = untilAnswered(log, laterRunIds);

  const request = eventsOf(own, "run.started")[0]?.task.request;
  const understood = routingOf(own)?.request;
  // A turn that left the question open may have had a word to say before asking it again.
  const isOpen = resultOf(own)?.confirmation || resultOf(own)?.question;
  const note = isOpen && routingOf(own)?.decision === "unclear" && routingOf(own)?.noTask?.reply;
  const hasResult = resultOf(log) !== undefined;
  const turn = useRef<HTMLElement>(null);
  useEffect(() => {
    if (bringIntoView) turn.current?.scrollIntoView({ block: "start" });
  }, [bringIntoView, hasResult]);

  return (
    <article ref={turn} class="turn stack tight">
      {request && <h2 dir="auto">{request}</h2>}
      {understood && understood !== request && <p class="hint">Read as: {understood}</p>}
      {note && <p dir="auto">{note}</p>}
      <LiveAnswer
        runId={continuedId ?? runId}
        log={asked ?? log}
        isAnswered={asked !== undefined}
        onAnswer={onAnswer}
      />
    </article>
  );
}
