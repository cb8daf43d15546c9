import type { VNode } from "preact";
import type { SearchHit } from "../../evidence/document.js";
import { excerptOf } from "../../language/markup.js";
import { SourceLink, sourceHref, sourceName } from "./source-link.js";

/** Passages that each open their source. */
export function PassageList({ hits }: { hits: SearchHit[] }): VNode {
  return (
    <ol class="menu" aria-label="Passages">
      {hits
        .map(({ text, ...hit }) => ({ ...hit, quote: text }))
        .map((hit) => (
          <li key={sourceHref(hit)}>
            <SourceLink to={{ citations: [hit] }}>
              <b>{sourceName(hit)}</b>
              <span class="clamped" dir="auto">
                {excerptOf(hit.quote)}
              </span>
            </SourceLink>
          </li>
        ))}
    </ol>
  );
}
