import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { eventsOf, type RunLog, resultOf } from "../api/run-log.js";
import { useSession } from "../api/session.js";
import { useAction } from "../api/use-action.js";
import { Notice, Problem } from "../ui/states.js";

interface Props {
  log: RunLog;
  /** Given the id of the turn that replies. A conversation gives it, and has a box of its own to type in. */
  onAnswer?(turnId: string): void;
}

/** The ways for its requester to answer a run that waits at an `ask` step. */
export function Reply({ log, onAnswer }: Props): VNode | null {
  const { client, principal } = useSession();
  const [typed, setTyped] = useState("");
  const { question, conversationId } = resultOf(log) ?? {};
  const asker = eventsOf(log, "run.started")[0]?.task.principal.id;
  const reply = useAction(async (request: string) => {
    const turnId = await client.start("ask", { request, conversationId, replyTo: question?.id });
    onAnswer?.(turnId);
  });

  if (!question || log.events.at(-1)?.type !== "run.waiting") return null;
  if (asker !== principal.id) return <Notice tone="warn">Only {asker} can answer this.</Notice>;
  const choices = Array.isArray(question.schema.enum) ? question.schema.enum.map(String) : [];
  if (choices.length === 0 && onAnswer) return null;
  const send = (event: Event): void => {
    event.preventDefault();
    reply.run(typed);
  };
  return (
    <form class="consent stack tight" aria-label="Reply" onSubmit={send}>
      <div class="row">
        {choices.map((choice) => (
          <button key={choice} type="button" disabled={reply.busy} onClick={() => reply.run(choice)}>
            {choice}
          </button>
        ))}
        {choices.length === 0 && (
          <>
            <input
              aria-label="Your reply"
              required
              value={typed}
              onInput={(event) => setTyped(event.currentTarget.value)}
            />
            <button type="submit" class="primary" disabled={reply.busy}>
              Reply
            </button>
          </>
        )}
      </div>
      <Problem error={reply.error} />
    </form>
  );
}
