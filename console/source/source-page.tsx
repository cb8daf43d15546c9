import type { VNode } from "preact";
import { Heading } from "../ui/heading.js";
import { SourceText } from "./source-text.js";

export function SourcePage({ documentId, query }: { documentId: string; query: URLSearchParams }): VNode {
  const [version, start, end] = ["version", "start", "end"].map((name) => Number(query.get(name)) || undefined);
  return (
    <div class="page narrow">
      <Heading title="Source" />
      <SourceText key={`${documentId}?${query}`} {...{ documentId, version, start, end }} />
    </div>
  );
}
