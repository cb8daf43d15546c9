import type { VNode } from "preact";
import type { AuditReport } from "../../store/audit/report.js";
import { path } from "../api/path.js";
import { useResource } from "../api/use-resource.js";
import { counted } from "../ui/format.js";
import { Icon } from "../ui/icon.js";
import { Loaded } from "../ui/loaded.js";

/** `revision` changes when the log has grown, and so must be verified again. */
export function AuditMark({ runId, revision }: { runId: string; revision: unknown }): VNode {
  const report = useResource<AuditReport>(path`runs/${runId}/verification`, revision);
  return (
    <Loaded resource={report}>
      {({ ok, events, problems }) => (
        <div class="stack tight" role={ok ? "status" : "alert"}>
          <p class={ok ? "mark text-good" : "mark text-bad"}>
            <Icon name={ok ? "shield" : "alert"} /> {ok ? "Audit chain verifies" : "Audit chain does not verify"}
          </p>
          {ok && (
            <p class="hint">The server checked the hashes and signatures of {counted(events, "entry", "entries")}.</p>
          )}
          {problems.map((problem) => (
            <p key={problem} class="hint">
              {problem.seq !== undefined && `Entry ${problem.seq}: `}
              {problem.message}
            </p>
          ))}
        </div>
      )}
    </Loaded>
  );
}
