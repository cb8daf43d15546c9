import type { VNode } from "preact";
import type { ConversationSummary } from "../../core/run-summary.js";
import { path } from "../api/path.js";
import { usePages } from "../api/use-pages.js";
import { Paged } from "../ui/loaded.js";
import { Time } from "../ui/time.js";

/** As in ask.css: from this width on, the list stands beside the conversation. */
const BESIDE = "(min-width: 64rem)";

export function PastConversations({ currentId, revision }: { currentId: string; revision: unknown }): VNode {
  const conversations = usePages<ConversationSummary>("conversations?limit=20", revision);
  return (
    <details class="history" open={matchMedia(BESIDE).matches}>
      <summary>Past conversations</summary>
      <Paged pages={conversations} empty={<p class="hint">What you ask is kept here.</p>}>
        {(items) => (
          <ol aria-label="Past conversations">
            {items.map(({ conversationId, request, updatedAt }) => (
              <li key={conversationId}>
                <a href={path`#/ask/${conversationId}`} aria-current={conversationId === currentId}>
                  <span class="clamped" dir="auto">
                    {request ?? "An erased request"}
                  </span>
                  <span class="hint">
                    <Time at={updatedAt} />
                  </span>
                </a>
              </li>
            ))}
          </ol>
        )}
      </Paged>
    </details>
  );
}
