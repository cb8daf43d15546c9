import type { VNode } from "preact";
import { parseLabels } from "../../core/label-pairs.js";
import type { Page } from "../../core/page.js";
import type { SearchHit } from "../../evidence/document.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { PassageList } from "../source/passage-list.js";
import { Form, listOf, textOf } from "../ui/form.js";
import { counted } from "../ui/format.js";
import { Problem } from "../ui/states.js";

export function Search({ isLabelled }: { isLabelled: boolean }): VNode {
  const { client } = useSession();
  const search = useAction(async (query: string | undefined, pairs: string[] = []) => {
    if (!query) return undefined;
    const filter = parseLabels(pairs);
    if (!filter) throw new Error("Write each label as name=value, such as product=kettle.");
    const { items } = await client.read<Page<SearchHit>>("search", { body: { query, limit: 10, filter } });
    return items;
  });
  const hits = search.outcome;
  return (
    <>
      <Form class="search" onSubmit={(fields) => search.run(textOf(fields, "query"), listOf(fields, "filter"))}>
        <input
          type="search"
          name="query"
          aria-label="Search the documents"
          placeholder="Search the documents"
          onInput={({ currentTarget }) => currentTarget.value || search.run(undefined)}
        />
        {isLabelled && <input name="filter" aria-label="Only with these labels" placeholder="name=value" />}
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
      {hits && hits.length > 0 && <PassageList hits={hits} />}
    </>
  );
}
