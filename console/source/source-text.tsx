import type { VNode } from "preact";
import type { Citation } from "../../core/evidence.js";
import type { StoredDocument } from "../../evidence/document.js";
import { path, withQuery } from "../api/path.js";
import { useResource } from "../api/use-resource.js";
import { Badge } from "../ui/badge.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/states.js";
import { Excerpt } from "./excerpt.js";
import { sourceHref } from "./source-link.js";

type Props = Partial<Citation> & { documentId: string };

/** A document as it stood at the cited version, with the cited span lit up. */
export function SourceText({ documentId, version, quote, location, start = 0, end = 0 }: Props): VNode {
  const source = useResource<StoredDocument>(withQuery(path`documents/${documentId}`, { version }));
  const isLedgerEntry = documentId.startsWith("evidence:");
  return (
    <article class="source">
      <Loaded resource={source}>
        {({ title, text, sourceType, date, url, version: shown }) => (
          <>
            <header>
              <div class="row">
                <h3 dir="auto">{title}</h3>
                <Badge>{isLedgerEntry ? "Recorded in the run" : `Version ${shown}`}</Badge>
              </div>
              <p class="hint">
                {[isLedgerEntry ? undefined : documentId, location?.replaceAll(" > ", " › "), sourceType, date]
                  .filter(Boolean)
                  .join(" · ")}{" "}
                {url && /^https?:\/\//i.test(url) && (
                  <a href={url} target="_blank" rel="noreferrer">
                    {url}
                  </a>
                )}
              </p>
              {version && !isLedgerEntry && <NewerVersion documentId={documentId} cited={version} />}
              {quote !== undefined && text.slice(start, end) !== quote && (
                <Notice tone="bad">The source does not hold the quote at this place: “{quote}”</Notice>
              )}
            </header>
            <Excerpt text={text} start={start} end={end} isCode={isLedgerEntry} />
          </>
        )}
      </Loaded>
      {source.error && quote && <p class="hint">It was quoted as: “{quote}”</p>}
    </article>
  );
}

function NewerVersion({ documentId, cited }: { documentId: string; cited: number }): VNode | null {
  const newest = useResource<StoredDocument>(path`documents/${documentId}`).data?.version;
  if (!newest || newest <= cited) return null;
  return (
    <Notice tone="warn">
      <span>
        This document has changed since. <a href={sourceHref({ documentId })}>Read version {newest}</a>
      </span>
    </Notice>
  );
}
