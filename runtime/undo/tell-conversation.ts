import { cleanText } from "../../core/json.js";
import type { Principal } from "../../core/principal.js";
import type { PastWrite } from "../../core/undo.js";
import type { Queryable } from "../../store/database.js";
import { callInWords } from "../../workflows/replies.js";
import type { Conversations } from "../conversation/conversations.js";
import type { Reply } from "../conversation/turn-of.js";

const UNDONE = "A member of staff has since undone this";

export interface ConversationDeps {
  db: Queryable;
  conversations: Conversations;
}

type Turn = { runId: string } & { [Field in "pending" | "asked" | "calls"]: NonNullable<Reply[Field]> | null };

/** Amends the turns that remember these writes, or later turns would take them to be in effect. Doing it again adds nothing. */
export async function tellConversation(
  { db, conversations }: ConversationDeps,
  requester: Principal,
  undone: readonly PastWrite[],
): Promise<void> {
  const ids = new Set(undone.map(({ runId, key }) => `${runId}:${key}`));
  const turns = await db.query<Turn>(
    `select run_id as "runId", pending, asked, calls from fourfold.conversation_turns
     where principal_id = $1 and exists (select from jsonb_array_elements(calls) call where call ->> 'id' = any($2::text[]))`,
    [cleanText(requester.id), [...ids]],
  );
  for (const { runId, pending, asked, calls } of turns) {
    const news = (calls ?? []).filter(({ id, output }) => ids.has(id) && output !== UNDONE);
    if (news.length === 0) continue;
    // The calls stay, since a turn that wrote is what keeps an earlier question from being answered twice.
    const reply = {
      answer: `${UNDONE}: ${news.map(callInWords).join(" ")}`,
      calls: calls?.map((call) => (news.includes(call) ? { ...call, output: UNDONE } : call)),
      pending: pending ?? undefined,
      asked: asked ?? undefined,
    };
    await conversations.amend(requester, runId, reply, "append");
  }
}
