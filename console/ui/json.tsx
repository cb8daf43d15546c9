import type { VNode } from "preact";
import { exactJson } from "./format.js";

export function Json({ value }: { value: unknown }): VNode {
  return <pre class="json">{exactJson(value, 2)}</pre>;
}

export function FoldedJson({ title, value }: { title: string; value: unknown }): VNode {
  return (
    <details>
      <summary>{title}</summary>
      <Json value={value} />
    </details>
  );
}
