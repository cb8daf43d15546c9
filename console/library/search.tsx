import type { VNode } from "preact";
import type { Page } from "../../core/page.js";
import type { SearchHit } from "../../evidence/document.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { SourceLink, sourceHref, sourceName } from "../source/source-link.js";
import { Form, textOf } from "../ui/form.js";
import { counted } from "../ui/format.js";
import { Problem } from "../ui/states.js";

/** A passage's location already names its heading. */
const HEADING = /^#+ .*\n+/;

export function Search(): VNode {
  const { client } = useSession();
  const search = useAction(async (query: string | undefined) => {
    if (!query) return undefined;
    const { items } = await client.read<Page<SearchHit>>("search", { body: { query, limit: 10 } });
    return items.map(({ text, ...hit }) => ({ ...hit, quote: text }));
  });
  const hits = search.outcome;
  return (
    <>
      <Form class="search" onSubmit={(fields) => search.run(textOf(fields, "query"))}>
        <input
          type="search"
          name="query"
          aria-label="Search the documents"
          placeholder="Search the documents"
          onInput={({ currentTarget }) => currentTarget.value || search.run(undefined)}
        />
        <button type="submit" aria-busy={search.busy}>
          Search
        </button>
      </Form>
      <Problem error={search.error} />
      {hits && (
        <p class="hint" role="status">
          {hits.length > 0
            ? `${counted(hits.length, "passage")}, best first`
            : "No passage matches. Try the words that the documents would use."}
        </p>
      )}
      {hits && hits.length > 0 && (
        <ol class="menu" aria-label="Passages">
          {hits.map((hit) => (
            <li key={sourceHref(hit)}>
              <SourceLink to={{ citations: [hit] }}>
                <b>{sourceName(hit)}</b>
                <span class="clamped" dir="auto">
                  {hit.quote.replace(HEADING, "")}
                </span>
              </SourceLink>
            </li>
          ))}
        </ol>
      )}
    </>
  );
}
