import type { VNode } from "preact";
import type { Page } from "../../core/page.js";
import { useResource } from "../api/use-resource.js";
import { GRAPH_SHAPES, PATTERNS } from "../run/graph-shapes.js";
import { label } from "../ui/format.js";
import { Notice } from "../ui/states.js";

export function Welcome(): VNode {
  const documents = useResource<Page<unknown>>("documents?limit=1").data;
  return (
    <div class="welcome stack">
      <h2>Answers you can check, and actions you can undo</h2>
      <p>Ask a question, or say what to do. Click an underlined sentence to see its quote in the source.</p>
      <details>
        <summary>How it works: each request goes to one of four patterns</summary>
        <dl>
          {PATTERNS.map((pattern) => (
            <div key={pattern} class="card">
              <dt>{label(pattern)}</dt>
              <dd>{GRAPH_SHAPES[pattern].purpose}</dd>
            </div>
          ))}
        </dl>
      </details>
      {documents?.items.length === 0 && (
        <Notice>
          <span>There are no documents that you can read yet, so there is nothing to quote.</span>
          <a href="#/library">Open the Library</a>
        </Notice>
      )}
    </div>
  );
}
