import { fingerprint } from "../../core/json.js";
import { isAdmin } from "../../core/principal.js";
import type { Run } from "../../core/run.js";
import type { Memory, Task } from "../../core/task.js";
import { openQuestions } from "../../store/confirmations.js";
import { type AccessDeps, closedRuns, mayReadOwn } from "../access/label.js";
import type { Conversations } from "../conversation/conversations.js";

/** A long reply is cut when it is remembered, so a confirmation is known by its start. */
const MAX_SHOWN = 1000;

/** Waits for the run's turn in its conversation. A resumed run keeps the memory that it began with. */
export async function recallConversation(
  deps: AccessDeps & { conversations: Conversations },
  task: Task,
  run: Run,
): Promise<Memory | undefined> {
  const { conversations } = deps;
  const { principal, conversationId, request, memory: kept } = task;
  if (conversationId === undefined) return kept;
  const earlier = run.events("observed").find(({ key, error }) => key === "memory" && !error);
  if (earlier) return earlier.value as Memory;
  return run.observe("memory", async () => {
    // The parts of a compound request share its turn.
    const runId = task.parentId ?? run.id;
    if (!task.parentId) await conversations.takeTurn(principal, conversationId, { runId, request }, run.signal);
    // Whatever came before a turn that the principal may no longer read is left out with it.
    const turns = isAdmin(principal) ? [] : await conversations.runsOf(principal, conversationId);
    const closed: string | undefined = (await closedRuns(deps, principal, turns).next()).value;
    const withQuestion = async (memory: Memory): Promise<Memory> => ({
      ...memory,
      question: await questionFor(deps, { ...task, conversationId }, run, memory),
    });
    if (!kept) return withQuestion(await conversations.recall(principal, conversationId, runId, closed));
    // A client that keeps the conversation can send any history, so only the store can say what is still open.
    const stored = task.follows
      ? await conversations.questionOf(principal, task.follows, runId)
      : await conversations.recall(principal, conversationId, runId, closed);
    const spaced = (text = ""): string => text.replace(/\s+/g, " ");
    const wasShown = spaced(kept.turns.at(-1)?.answer).includes(
      spaced(stored.asked?.confirmation?.text).slice(0, MAX_SHOWN),
    );
    const isOpen =
      wasShown && (task.follows !== undefined || fingerprint(kept.pending) === fingerprint(stored.pending));
    const { pending, asked }: Partial<Memory> = isOpen ? stored : {};
    return withQuestion({ ...kept, pending, asked, ...(closed && { partial: true as const }) });
  });
}

/** A run that waits at an `ask` step may have written, so its question outlasts the turns that speak of something else. */
async function questionFor(
  deps: AccessDeps,
  {
    principal,
    conversationId,
    replyTo,
    route,
    pattern = "executor",
    aside,
    planOnly,
  }: Task & { conversationId: string },
  run: Run,
  { pending, asked }: Memory,
): Promise<Memory["question"]> {
  // What the last turn asked comes before a question that has been open for longer.
  const isTaken = replyTo === undefined && (pending || (asked && !asked.question));
  if (route || pattern !== "executor" || aside || planOnly || isTaken) return undefined;
  const open = await openQuestions(deps.db, principal.id, conversationId, run.startedAt);
  const named = open.find(({ question }) => question.id === (replyTo ?? asked?.question?.id));
  const chosen = named ?? (replyTo === undefined ? open[0] : undefined);
  if (!chosen || !(await mayReadOwn(deps, principal, chosen.runId))) return undefined;
  return { ...chosen.question, isOneOfSeveral: (!named && open.length > 1) || undefined };
}
