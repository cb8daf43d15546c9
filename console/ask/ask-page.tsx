import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RunSummary } from "../../core/run-summary.js";
import { path, withQuery } from "../api/path.js";
import { randomId } from "../api/random-id.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { usePages } from "../api/use-pages.js";
import { Heading } from "../ui/heading.js";
import { Loading, Problem } from "../ui/states.js";
import { Composer, type Question } from "./composer.js";
import { PastConversations } from "./past-conversations.js";
import { Turn } from "./turn.js";
import { Welcome } from "./welcome.js";

const TURNS_AT_ONCE = 20;

/** The browser keeps nothing of a conversation. It is read from the server, and so is gone once it is erased there. */
export function AskPage({ conversationId }: { conversationId?: string }): VNode {
  const [freshId, setFreshId] = useState(randomId);
  const [lastRunId, setLastRunId] = useState<string>();
  const [begunId, setBegunId] = useState<string>();
  const id = conversationId ?? begunId ?? freshId;
  // The address follows a moment after the first turn, and from then on Ask with no id means a new conversation.
  if (begunId && conversationId) {
    setBegunId(undefined);
    setFreshId(randomId());
  }
  const onTurn = (runId: string): void => {
    setLastRunId(runId);
    if (conversationId) return;
    setBegunId(id);
    location.replace(path`#/ask/${id}`);
  };
  return (
    <div class="with-history">
      <PastConversations currentId={id} revision={lastRunId} />
      <Conversation key={id} id={id} isNew={!conversationId} onTurn={onTurn} />
    </div>
  );
}

function Conversation({ id, isNew, onTurn }: { id: string; isNew: boolean; onTurn(runId: string): void }): VNode {
  const { client, principal } = useSession();
  // An admin could list anyone's runs, and two people may use the same id for a conversation.
  const stored = usePages<RunSummary>(
    withQuery("runs", { conversationId: id, principalId: principal.id, limit: TURNS_AT_ONCE }),
  );
  const [added, setAdded] = useState<string[]>([]);
  const runIds = [...new Set([...(stored.data ?? []).map(({ runId }) => runId).reverse(), ...added])];

  const addTurn = (runId: string): void => {
    setAdded((earlier) => [...earlier, runId]);
    onTurn(runId);
  };
  const ask = useAction(async (question: Question, onAccepted: () => void) => {
    addTurn(await client.start("ask", { ...question, conversationId: id }));
    onAccepted();
  });

  return (
    <div class="page narrow ask">
      <Heading title="Ask">
        {!isNew && (
          <button type="button" onClick={() => location.assign("#/ask")}>
            New conversation
          </button>
        )}
      </Heading>
      <div class="thread">
        {!isNew && <Problem error={stored.error ?? stored.more?.error} onRetry={stored.reload} />}
        {stored.more && (
          <button type="button" class="more" aria-busy={stored.more.busy} onClick={stored.more.run}>
            Show earlier turns
          </button>
        )}
        {runIds.length === 0 && (isNew || stored.data ? <Welcome /> : !stored.error && <Loading />)}
        {runIds.map((runId, index) => (
          <Turn
            key={runId}
            runId={runId}
            laterRunIds={runIds.slice(index + 1)}
            onAnswer={addTurn}
            bringIntoView={index > 0 && index === runIds.length - 1}
          />
        ))}
      </div>
      <div class="dock stack tight">
        <Problem error={ask.error} />
        <Composer busy={ask.busy} isFollowUp={runIds.length > 0} onAsk={ask.run} />
      </div>
    </div>
  );
}
