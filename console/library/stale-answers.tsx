import type { VNode } from "preact";
import type { StaleAnswer } from "../../store/stale-answers.js";
import { path } from "../api/path.js";
import { usePages } from "../api/use-pages.js";
import { sourceHref } from "../source/source-link.js";
import { Paged } from "../ui/loaded.js";
import { Empty } from "../ui/states.js";
import { Table } from "../ui/table.js";
import { Time } from "../ui/time.js";

export function StaleAnswers(): VNode {
  const answers = usePages<StaleAnswer>("stale-answers");
  const empty = (
    <Empty title="No answer has gone stale">
      An answer is listed here once a document that it cites changes or is removed.
    </Empty>
  );
  return (
    <Paged pages={answers} empty={empty}>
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
            "What changed": ({ sources }) => sources.map((source) => <Change key={source} {...source} />),
            Answered: ({ answeredAt }) => <Time at={answeredAt} />,
          }}
        />
      )}
    </Paged>
  );
}

function Change({ documentId, citedVersion, currentVersion, change }: StaleAnswer["sources"][number]): VNode {
  return (
    <p>
      {documentId}: cited <a href={sourceHref({ documentId, version: citedVersion })}>v{citedVersion}</a>, now{" "}
      {change === "removed" ? "removed" : <a href={sourceHref({ documentId })}>v{currentVersion}</a>}
    </p>
  );
}
