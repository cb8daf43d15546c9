import type { VNode } from "preact";
import type { Decision } from "../../core/consent.js";
import { path } from "../api/path.js";
import { eventsOf, type RunLog, resultOf } from "../api/run-log.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { FoldedJson } from "../ui/json.js";
import { Notice, Problem } from "../ui/states.js";
import { Time } from "../ui/time.js";

/** Yes and no, for the requester of a run that waits for them. `onAnswer` is given the id of the turn that answers. */
export function Consent({ log, onAnswer }: { log: RunLog; onAnswer?(turnId: string): void }): VNode | null {
  const { client, principal } = useSession();
  const confirmation = resultOf(log)?.confirmation;
  const task = eventsOf(log, "run.started")[0]?.task;
  const answer = useAction(async (id: string, decision: Decision) => {
    const turnId = await client.start(path`confirmations/${id}`, { decision });
    onAnswer?.(turnId);
    return id;
  });

  if (!confirmation || !task || log.events.at(-1)?.type !== "run.waiting") return null;
  if (task.parentId) return <Notice tone="warn">This is answered together with the whole request.</Notice>;
  if (task.principal.id !== principal.id) return <Notice tone="warn">Only {task.principal.id} can answer this.</Notice>;
  const { id, text, calls, expiresAt } = confirmation;
  const isSent = answer.busy || answer.outcome === id;
  return (
    <section class="consent stack tight" aria-label="Confirmation">
      {resultOf(log)?.parts && <p dir="auto">{text}</p>}
      <div class="row">
        <button type="button" class="primary" disabled={isSent} onClick={() => answer.run(id, "yes")}>
          Yes
        </button>
        <button type="button" disabled={isSent} onClick={() => answer.run(id, "no")}>
          No
        </button>
        <span class="hint">
          Expires <Time at={expiresAt} />
        </span>
      </div>
      <FoldedJson title="Exactly what a yes will call" value={calls} />
      <Problem error={answer.error} />
    </section>
  );
}
