import { useState } from "preact/hooks";
import type { Page } from "../../core/page.js";
import { withQuery } from "./path.js";
import { useSession } from "./session.js";
import { type Action, useAction } from "./use-action.js";
import { type Resource, useResource } from "./use-resource.js";

export interface Pages<Item> extends Resource<Item[]> {
  /** Absent after the last page. */
  more?: Action<[]>;
}

/** A list that grows a page at a time. When its first page is read again, it starts again from there. */
export function usePages<Item>(path: string, revision?: unknown): Pages<Item> {
  const { client } = useSession();
  const first = useResource<Page<Item>>(path, revision);
  const [grown, setGrown] = useState<Page<Item> & { from?: Page<Item> }>();
  const list = grown && grown.from === first.data ? grown : first.data;

  const more = useAction(async () => {
    const { items, next } = await client.read<Page<Item>>(withQuery(path, { cursor: list?.next }));
    setGrown({ from: first.data, items: [...(list?.items ?? []), ...items], next });
  });
  return { ...first, data: list?.items, more: list?.next ? more : undefined };
}
