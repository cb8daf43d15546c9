import type { ComponentChildren, VNode } from "preact";
import type { Pages } from "../api/use-pages.js";
import type { Resource } from "../api/use-resource.js";
import { Loading, Problem } from "./states.js";

export function Loaded<Data>(props: {
  resource: Resource<Data>;
  children(data: Data): ComponentChildren;
}): ComponentChildren {
  const { data, error, reload } = props.resource;
  if (error) return <Problem error={error} onRetry={reload} />;
  return data === undefined ? <Loading /> : props.children(data);
}

export function Paged<Item>(props: {
  pages: Pages<Item>;
  empty: ComponentChildren;
  children(items: Item[]): ComponentChildren;
}): VNode {
  const { pages, empty, children } = props;
  const { more } = pages;
  return (
    <>
      <Loaded resource={pages}>{(items) => (items.length === 0 ? empty : children(items))}</Loaded>
      <Problem error={more?.error} />
      {more && (
        <button type="button" class="more" aria-busy={more.busy} onClick={more.run}>
          Show more
        </button>
      )}
    </>
  );
}
