import type { ComponentChildren, VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Citation } from "../../core/evidence.js";
import { path, withQuery } from "../api/path.js";
import { type Selection, SelectionContext } from "./selection.js";

interface Props {
  to: Selection;
  class?: string;
  children: ComponentChildren;
}

/** Opens the source beside the page. It is a real link too, for a new tab or for a colleague. */
export function SourceLink({ to, children, ...rest }: Props): VNode {
  const { selection, select } = useContext(SelectionContext);
  const [first] = to.citations;
  if (!first) return <span>{children}</span>;
  const isSelected = selection?.citations[0] === first && selection.citations.length === to.citations.length;
  return (
    <a
      {...rest}
      href={sourceHref(first)}
      aria-current={isSelected ? "true" : undefined}
      onClick={(event) => {
        if (event.metaKey || event.ctrlKey || event.shiftKey) return;
        event.preventDefault();
        select(to);
      }}
    >
      {children}
    </a>
  );
}

export function sourceHref({ documentId, version, start, end }: Partial<Citation> & { documentId: string }): string {
  return withQuery(path`#/source/${documentId}`, { version, start, end });
}

export function sourceName({ title, documentId, location }: Citation): string {
  const name = title ?? documentId;
  if (!location) return name;
  // A heading's location often begins with the title.
  return (location.startsWith(name) ? location : `${name} > ${location}`).replaceAll(" > ", " › ");
}
