import type { ComponentChildren, VNode } from "preact";

interface Props {
  title: string;
  note?: ComponentChildren;
  class?: string;
  children: ComponentChildren;
}

export function Section({ title, note, class: kind = "", children }: Props): VNode {
  return (
    <section class={`section ${kind}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {note && <span class="hint">{note}</span>}
      </header>
      {children}
    </section>
  );
}
