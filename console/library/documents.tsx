import type { VNode } from "preact";
import { labelPairs } from "../../core/label-pairs.js";
import type { DocumentEntry } from "../../evidence/document.js";
import { path } from "../api/path.js";
import { useRole, useSession } from "../api/session.js";
import { usePages } from "../api/use-pages.js";
import { sourceHref } from "../source/source-link.js";
import { ConfirmButton } from "../ui/confirm-button.js";
import { Paged } from "../ui/loaded.js";
import { Empty } from "../ui/states.js";
import { Table } from "../ui/table.js";
import { Search } from "./search.js";
import { Upload } from "./upload.js";

export function Documents(): VNode {
  const { client } = useSession();
  const isAdmin = useRole("admin");
  const documents = usePages<DocumentEntry>("documents");

  const removal = ({ id, title }: DocumentEntry): VNode => (
    <ConfirmButton
      title="Remove"
      question={`Remove “${title}”?`}
      consequence="It will no longer be searched. Past answers can still show what they cited, and are listed as stale."
      onConfirm={() => client.send(path`documents/${id}`, { method: "DELETE" }).then(documents.reload)}
    />
  );
  const empty = (
    <Empty title="No documents yet">
      {isAdmin ? "Upload some, or run fourfold ingest PATH." : "There are none that you may read."}
    </Empty>
  );
  return (
    <div class="columns">
      <div class="stack">
        <Search isLabelled={Boolean(documents.data?.some(({ labels }) => labels))} />
        <Paged pages={documents} empty={empty}>
          {(items) => (
            <Table
              items={items}
              keyOf={({ id }) => id}
              columns={{
                Document: ({ id, title, labels }) => (
                  <>
                    <a class="title" href={sourceHref({ documentId: id })} dir="auto">
                      {title}
                    </a>
                    <span class="hint">{[id, ...labelPairs(labels)].join(" · ")}</span>
                  </>
                ),
                Version: ({ version }) => `v${version}`,
                Readers: ({ roles }) => roles?.join(", ") || "Everyone",
                ...(isAdmin && { Action: removal }),
              }}
            />
          )}
        </Paged>
      </div>
      {isAdmin ? (
        <Upload onStored={documents.reload} />
      ) : (
        <p class="hint">You see the documents that you may read. Adding and removing them takes the role “admin”.</p>
      )}
    </div>
  );
}
