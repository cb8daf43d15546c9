import type { VNode } from "preact";
import type { RunLog } from "../api/run-log.js";
import { spansOf } from "../run/spans.js";

/** The nodes that a run has entered, each with its latest news, and the text that it has streamed. */
export function Trail({ log }: { log: RunLog }): VNode {
  return (
    <>
      <ol class="trail" aria-label="Progress">
        {spansOf(log.events).map(({ seq, name, entries }) => (
          <li key={seq}>
            <code class="strong">{name}</code> <span class="hint">{entries.at(-1)?.text}</span>
          </li>
        ))}
      </ol>
      {log.preview && (
        <p class="answer" dir="auto">
          {log.preview}
        </p>
      )}
    </>
  );
}
