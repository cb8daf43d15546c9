import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { CertaintyPanel } from "../answer/certainty-panel.js";
import { Icon } from "../ui/icon.js";
import { Section } from "../ui/section.js";
import type { Selection } from "./selection.js";
import { SourceText } from "./source-text.js";

/** It takes the focus, and gives it back to the link that opened it. */
export function SourcePane({ selection, onClose }: { selection: Selection; onClose(): void }): VNode {
  const pane = useRef<HTMLElement>(null);
  const opener = useRef<Element>(null);
  useLayoutEffect(() => {
    opener.current = document.activeElement;
    pane.current?.focus({ preventScroll: true });
  }, [selection]);

  const close = (): void => {
    if (opener.current instanceof HTMLElement) opener.current.focus();
    onClose();
  };
  const { text, citations, certainty } = selection;
  return (
    <aside
      ref={pane}
      class="pane"
      aria-label="Source"
      tabIndex={-1}
      onKeyDown={({ key }) => key === "Escape" && close()}
    >
      <header>
        <h2>{citations.length > 1 ? `${citations.length} quotes` : "Source"}</h2>
        <button type="button" class="quiet square" aria-label="Close the source" onClick={close}>
          <Icon name="cross" />
        </button>
      </header>
      {text && <blockquote dir="auto">{text}</blockquote>}
      {citations.map((citation) => (
        <SourceText key={citation} {...citation} />
      ))}
      {certainty && (
        <Section title="This sentence">
          <CertaintyPanel certainty={certainty} />
        </Section>
      )}
    </aside>
  );
}
