import type { VNode } from "preact";
import { randomId } from "../api/random-id.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { useStored } from "../shell/use-stored.js";
import { Heading } from "../ui/heading.js";
import { Problem } from "../ui/states.js";
import { Composer, type Question } from "./composer.js";
import { Turn } from "./turn.js";
import { Welcome } from "./welcome.js";

/** Only ids are kept in the browser. What was said is read from the server, and so is gone once it is erased there. */
interface Conversation {
  id: string;
  runIds: string[];
}

export function AskPage(): VNode {
  const { client, principal } = useSession();
  const [conversation, store] = useStored("sessionStorage", `conversation:${principal.id}`, newConversation());
  const { id, runIds } = conversation;

  const addTurn = (runId: string): void => store({ id, runIds: [...runIds, runId] });
  const ask = useAction(async (question: Question, onAccepted: () => void) => {
    addTurn(await client.start("ask", { ...question, conversationId: id }));
    onAccepted();
  });

  return (
    <div class="page narrow ask">
      <Heading title="Ask">
        {runIds.length > 0 && (
          <button type="button" onClick={() => store(newConversation())}>
            New conversation
          </button>
        )}
      </Heading>
      <div class="thread">
        {runIds.length === 0 && <Welcome />}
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

function newConversation(): Conversation {
  return { id: randomId(), runIds: [] };
}
