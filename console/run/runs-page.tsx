import type { VNode } from "preact";
import type { RunSummary } from "../../core/run-summary.js";
import { path, withQuery } from "../api/path.js";
import { usePages } from "../api/use-pages.js";
import { StatusBadge } from "../ui/badge.js";
import { counted, duration, label } from "../ui/format.js";
import { Heading } from "../ui/heading.js";
import { Paged } from "../ui/loaded.js";
import { Empty } from "../ui/states.js";
import { Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { filterOf, RunFilters } from "./run-filters.js";

export function RunsPage({ query }: { query: URLSearchParams }): VNode {
  const filter = filterOf(query);
  const runs = usePages<RunSummary>(withQuery("runs", filter));

  const empty = Object.values(filter).some(Boolean) ? (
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
        <button type="button" onClick={runs.reload}>
          Refresh
        </button>
      </Heading>
      <RunFilters query={query} />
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
              "Handled by": ({ pattern, workflow }) => workflow ?? (pattern && label(pattern)),
              Person: ({ principalId }) =>
                principalId && (
                  <a href={withQuery("#/runs", { ...Object.fromEntries(query), principalId })}>{principalId}</a>
                ),
              Time: ({ usage }) => usage && <span class="unbroken">{duration(usage.ms)}</span>,
              Tokens: ({ usage }) =>
                usage &&
                usage.calls > 0 && (
                  <span class="unbroken">{counted(usage.inputTokens + usage.outputTokens, "token")}</span>
                ),
              Started: ({ createdAt }) => <Time at={createdAt} />,
            }}
          />
        )}
      </Paged>
    </div>
  );
}
