import type { VNode } from "preact";
import type { RunStatus, RunSummary } from "../../core/run-summary.js";
import { path, withQuery } from "../api/path.js";
import { usePages } from "../api/use-pages.js";
import { StatusBadge } from "../ui/badge.js";
import { label } from "../ui/format.js";
import { Heading } from "../ui/heading.js";
import { Paged } from "../ui/loaded.js";
import { Select } from "../ui/select.js";
import { Empty } from "../ui/states.js";
import { Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { PATTERNS } from "./graph-shapes.js";

const STATUSES = Object.keys({
  queued: true,
  running: true,
  awaiting_review: true,
  needs_input: true,
  completed: true,
  abstained: true,
  refused: true,
  rolled_back: true,
  failed: true,
  cancelled: true,
} satisfies Record<RunStatus, true>);

export function RunsPage({ query }: { query: URLSearchParams }): VNode {
  const filter = { status: query.get("status"), pattern: query.get("pattern") };
  const runs = usePages<RunSummary>(withQuery("runs", filter));
  const set = (name: keyof typeof filter) => (value: string) =>
    location.assign(withQuery("#/runs", { ...filter, [name]: value }));

  const empty =
    filter.status || filter.pattern ? (
      <Empty title="No run matches">
        <a href="#/runs">Clear the filters</a>
      </Empty>
    ) : (
      <Empty title="No runs yet">
        Each request that you make is kept here with its proof. <a href="#/ask">Ask something</a>
      </Empty>
    );
  return (
    <div class="page">
      <Heading title="Runs">
        <Select title="Status" none="Any status" options={STATUSES} value={filter.status} onChange={set("status")} />
        <Select
          title="Pattern"
          none="Any pattern"
          options={PATTERNS}
          value={filter.pattern}
          onChange={set("pattern")}
        />
        <button type="button" onClick={runs.reload}>
          Refresh
        </button>
      </Heading>
      <Paged pages={runs} empty={empty}>
        {(items) => (
          <Table
            items={items}
            keyOf={({ runId }) => runId}
            columns={{
              Request: ({ runId, request }) => (
                <a class="title" href={path`#/runs/${runId}`} dir="auto">
                  {request ?? "An erased request"}
                </a>
              ),
              Status: ({ status }) => <StatusBadge status={status} />,
              Pattern: ({ pattern }) => pattern && label(pattern),
              By: ({ principalId }) => principalId,
              Started: ({ createdAt }) => <Time at={createdAt} />,
            }}
          />
        )}
      </Paged>
    </div>
  );
}
