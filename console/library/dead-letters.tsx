import type { VNode } from "preact";
import type { DeadLetter } from "../../runtime/queue/parked-runs.js";
import { path } from "../api/path.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { usePages } from "../api/use-pages.js";
import { counted } from "../ui/format.js";
import { Paged } from "../ui/loaded.js";
import { Empty, Notice, Problem } from "../ui/states.js";
import { Table } from "../ui/table.js";
import { Time } from "../ui/time.js";

export function DeadLetters(): VNode {
  const { client } = useSession();
  const letters = usePages<DeadLetter>("dead-letters");
  const redrive = useAction(async (runId: string) => {
    await client.send(path`dead-letters/${runId}/redrive`, { method: "POST" }).finally(letters.reload);
    return runId;
  });
  const empty = <Empty title="No dead letters">A queued run is parked here when a worker has given up on it.</Empty>;
  return (
    <>
      <Problem error={redrive.error} />
      {redrive.outcome && (
        <Notice tone="good">
          <span>Queued again. It goes on from where it stopped.</span>
          <a href={path`#/runs/${redrive.outcome}`}>Follow the run</a>
        </Notice>
      )}
      <Paged pages={letters} empty={empty}>
        {(items) => (
          <Table
            items={items}
            keyOf={({ runId }) => runId}
            columns={{
              Run: ({ runId, workflow, error }) => (
                <>
                  <a class="title" href={path`#/runs/${runId}`}>
                    {workflow ?? runId}
                  </a>
                  <span class="hint">{error.message}</span>
                </>
              ),
              By: ({ principalId }) => principalId,
              Tried: ({ attempts }) => counted(attempts, "time"),
              Parked: ({ parkedAt }) => <Time at={parkedAt} />,
              Action: ({ runId }) => (
                <button type="button" aria-busy={redrive.busy} onClick={() => redrive.run(runId)}>
                  Redrive
                </button>
              ),
            }}
          />
        )}
      </Paged>
    </>
  );
}
