import type { VNode } from "preact";
import type { RunRecord } from "../../core/run-summary.js";
import type { UndoTask } from "../../core/undo.js";
import { path } from "../api/path.js";
import { useResource } from "../api/use-resource.js";
import { StatusBadge } from "../ui/badge.js";
import { Notice } from "../ui/states.js";

/** Leads from a run to its undos, and from an undo to its run. */
export function UndoLinks({ runId, undo }: { runId: string; undo?: UndoTask }): VNode {
  const { data } = useResource<RunRecord>(path`runs/${runId}`);
  const undoes = data?.undoes;
  return (
    <>
      {undoes && (
        <Notice>
          <span dir="auto">{undo ? `The reason for this undo: ${undo.reason}` : "This run is an undo."}</span>
          <a href={path`#/runs/${undoes}`}>Open the run that it undoes</a>
        </Notice>
      )}
      {data?.undoneBy?.map(({ runId: undoId, status }) => (
        <Notice key={undoId} tone="warn">
          <span>
            An undo of this run came after what is shown below. <StatusBadge status={status} />
          </span>
          <a href={path`#/runs/${undoId}`}>Open the undo</a>
        </Notice>
      ))}
    </>
  );
}
