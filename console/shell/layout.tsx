import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { InboxContext, useInbox } from "../reviews/inbox.js";
import { type Selection, SelectionContext } from "../source/selection.js";
import { SourcePane } from "../source/source-pane.js";
import { Header } from "./header.js";
import { PageAt } from "./page-at.js";
import { usePlace } from "./use-place.js";

export function Layout({ onSignOut }: { onSignOut?(): void }): VNode {
  const place = usePlace();
  const inbox = useInbox();
  const [selection, select] = useState<Selection>();
  const main = useRef<HTMLElement>(null);
  const [area = "ask"] = place.segments;
  const page = place.segments.join("/");

  // What a browser does for a new page, and does not do for a new fragment.
  const shown = useRef(page);
  useEffect(() => {
    if (shown.current === page) return;
    shown.current = page;
    // A conversation gets its address while its requester is still typing in it.
    if (document.activeElement?.closest(".composer")) return;
    select(undefined);
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [page]);

  return (
    <InboxContext.Provider value={inbox}>
      <SelectionContext.Provider value={{ selection, select }}>
        <button type="button" class="skip" onClick={() => main.current?.focus()}>
          Skip to content
        </button>
        <Header area={area} onSignOut={onSignOut} />
        <div class="workspace">
          <main ref={main} tabIndex={-1}>
            <PageAt key={area} place={place} />
          </main>
          {selection && <SourcePane selection={selection} onClose={() => select(undefined)} />}
        </div>
      </SelectionContext.Provider>
    </InboxContext.Provider>
  );
}
