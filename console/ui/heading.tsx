import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";

/** The top of a page, with its controls. It names the tab too. */
export function Heading({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  useEffect(() => {
    document.title = `${title.slice(0, 80)} · Fourfold`;
  }, [title]);
  return (
    <div class="heading">
      <h1 dir="auto">{title}</h1>
      <div class="row">{children}</div>
    </div>
  );
}
