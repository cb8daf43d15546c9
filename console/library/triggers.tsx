import type { VNode } from "preact";
import { path } from "../api/path.js";
import { usePages } from "../api/use-pages.js";
import { label } from "../ui/format.js";
import { Paged } from "../ui/loaded.js";
import { Empty } from "../ui/states.js";
import { Table } from "../ui/table.js";

interface TriggerEntry {
  name: string;
  kind: "webhook" | "cron" | "topic" | "state";
  source: string;
  workflow?: string;
  pattern?: string;
  roles: string[];
}

export function Triggers(): VNode {
  const triggers = usePages<TriggerEntry>("triggers");
  const empty = (
    <Empty title="No triggers">
      A trigger starts runs from a webhook, a schedule, a topic or a change of state. Add one to <code>triggers</code>{" "}
      in the config.
    </Empty>
  );
  return (
    <Paged pages={triggers} empty={empty}>
      {(items) => (
        <Table
          items={items}
          keyOf={({ name }) => name}
          columns={{
            Trigger: ({ name }) => <code class="strong">{name}</code>,
            "Set off by": ({ kind, source }) => (
              <>
                {label(kind)} <code>{source}</code>
              </>
            ),
            Starts: ({ workflow, pattern }) =>
              workflow ? (
                <a href={path`#/library/workflows/${workflow}`}>{workflow}</a>
              ) : (
                `A request${pattern ? ` to the ${pattern}` : ""}`
              ),
            Roles: ({ roles }) => roles.join(", ") || "No roles",
          }}
        />
      )}
    </Paged>
  );
}
