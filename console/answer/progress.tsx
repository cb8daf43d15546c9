import type { VNode } from "preact";
import type { Route } from "../../core/route.js";
import { type RunLog, resultOf, routingOf, statusOf } from "../api/run-log.js";
import { useRunLog } from "../api/use-run-log.js";
import { Part } from "./part.js";
import { ResultView } from "./result-view.js";
import { Trail } from "./trail.js";

/** What a run that has no Result has done so far. */
export function Progress({ log }: { log: RunLog }): VNode {
  if (statusOf(log) === "erased") return <p class="hint">The content of this run has been erased.</p>;
  const routed = routingOf(log);
  if (!routed?.route.parts) return <Trail log={log} />;
  return (
    <ol class="parts">
      <PartsFrom number={1} parentId={routed.runId} parts={routed.route.parts} />
    </ol>
  );
}

/** Parts run in order, as the runs "PARENT.1", "PARENT.2", so each is followed once the one before is at rest. */
function PartsFrom(props: { number: number; parentId: string; parts: NonNullable<Route["parts"]> }): VNode | null {
  const { number, parentId, parts } = props;
  const runId = `${parentId}.${number}`;
  const log = useRunLog(runId, { mayBeYetToStart: true });
  const result = resultOf(log);
  const part = parts[number - 1];
  if (!part) return null;
  return (
    <>
      <Part runId={runId} title={`${number}. ${part.request}`} route={part} status={statusOf(log)}>
        {result ? <ResultView result={result} /> : <Trail log={log} />}
      </Part>
      {result && number < parts.length && <PartsFrom {...props} number={number + 1} />}
    </>
  );
}
