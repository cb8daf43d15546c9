import type { VNode } from "preact";
import { path } from "../api/path.js";
import { useRole } from "../api/session.js";
import { usePages } from "../api/use-pages.js";
import { Form } from "../ui/form.js";
import { counted, exactJson } from "../ui/format.js";
import { Paged } from "../ui/loaded.js";
import { Empty } from "../ui/states.js";
import { Table } from "../ui/table.js";

export function SharedState({ item: scope }: { item?: string }): VNode {
  const isAdmin = useRole("admin");
  const open = (fields: FormData): void => location.assign(path`#/library/state/${String(fields.get("scope"))}`);
  return (
    <>
      <Form key={scope} class="search" onSubmit={open}>
        <input name="scope" aria-label="Scope" placeholder="The name of a scope" defaultValue={scope} />
        <button type="submit">Open</button>
      </Form>
      {scope ? (
        <Entries scope={scope} />
      ) : isAdmin ? (
        <Scopes />
      ) : (
        <Empty title="Name a scope to read it">
          Only admins can list the scopes. You may read those that the config's <code>state.mayRead</code> allows.
        </Empty>
      )}
    </>
  );
}

function Scopes(): VNode {
  const scopes = usePages<{ scope: string; entries: number }>("state");
  const empty = <Empty title="No shared state">What tools keep between runs appears here, by scope.</Empty>;
  return (
    <Paged pages={scopes} empty={empty}>
      {(items) => (
        <Table
          items={items}
          keyOf={({ scope }) => scope}
          columns={{
            Scope: ({ scope }) => (
              <a class="title" href={path`#/library/state/${scope}`}>
                {scope}
              </a>
            ),
            Size: ({ entries }) => counted(entries, "entry", "entries"),
          }}
        />
      )}
    </Paged>
  );
}

function Entries({ scope }: { scope: string }): VNode {
  const entries = usePages<{ key: string; value: unknown; version: number }>(path`state/${scope}`);
  return (
    <Paged pages={entries} empty={<Empty title="This scope is empty">Nothing is stored in “{scope}”.</Empty>}>
      {(items) => (
        <Table
          items={items}
          keyOf={({ key }) => key}
          columns={{
            Entry: ({ key, value }) => (
              <>
                <b class="title">{key}</b>
                <code>{exactJson(value)}</code>
              </>
            ),
            Version: ({ version }) => `v${version}`,
          }}
        />
      )}
    </Paged>
  );
}
