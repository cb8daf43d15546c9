import type { VNode } from "preact";
import { eventsOf, type RunLog, statusOf } from "../api/run-log.js";
import { spansOf } from "../run/spans.js";

/** What a run that has no Result has done so far. */
export function Progress({ log }: { log: RunLog }): VNode {
  if (statusOf(log) === "erased") return <p class="hint">The content of this run has been erased.</p>;
  const parts = eventsOf(log, "run.routed")[0]?.route.parts;
  return (
    <>
      <ol class="progress" aria-label="Progress">
        {spansOf(log.events).map(({ seq, name, entries }) => (
          <li key={seq}>
            <code class="strong">{name}</code> <span class="hint">{entries.at(-1)?.text}</span>
          </li>
        ))}
      </ol>
      {parts?.map(({ request, pattern }, index) => (
        <p key={request} dir="auto">
          {index + 1}. {request} <span class="hint">{pattern}</span>
        </p>
      ))}
      {log.preview && (
        <p class="answer" dir="auto">
          {log.preview}
        </p>
      )}
    </>
  );
}
