import type { VNode } from "preact";
import type { StoredEvent } from "../../core/events.js";
import { Bar } from "../ui/bar.js";
import { counted, duration } from "../ui/format.js";
import { spansOf } from "./spans.js";

export function Timeline({ events }: { events: StoredEvent[] }): VNode {
  const spans = spansOf(events);
  const total = Math.max(1, ...spans.map(({ offset, ms, isWait }) => offset + (isWait ? 0 : ms)));
  return (
    <ol class="timeline">
      {spans.map(({ seq, name, isWait, offset, ms, tokens, entries }) => (
        <li key={seq}>
          <div class="span">
            <code class="strong">{name}</code>
            {isWait ? <span class="wait" /> : <Bar from={offset / total} share={Math.max(ms, 0.1) / total} />}
            <span class="figure hint">{tokens > 0 && counted(tokens, "token")}</span>
            <span class="figure">{isWait && ms === 0 ? "" : duration(ms)}</span>
          </div>
          {entries.map((entry) => (
            <p key={entry.seq} class="hint">
              {entry.text}
            </p>
          ))}
        </li>
      ))}
    </ol>
  );
}
