// A chat client sends its whole history and no id. The turn that it goes on from is found by a hash of what was said.
import { fingerprint } from "../../core/json.js";
import type { Result } from "../../core/result.js";
import type { Memory } from "../../core/task.js";
import { currentPreferences, preferencesIn } from "../../language/requests/preferences.js";
import { clip, extractSummary } from "../../runtime/conversation/summary.js";
import { latestCalls, turnOf } from "../../runtime/conversation/turn-of.js";
import { type ChatRun, findChat, markChat } from "../../store/chat-marks.js";
import type { Database } from "../../store/database.js";
import { readEvents } from "../../store/events.js";
import { findRun } from "../../store/runs.js";
import { readResultText } from "./result-text.js";

const RECENT_TURNS = 10;
/** Turns of history from an OpenAI client. Older ones are dropped. @limit HTTP */
const MAX_TURNS = 100;
/** Characters of a message in that history. The rest is cut. @limit HTTP */
const MAX_TURN_TEXT = 4000;

export interface Spoken {
  role: string;
  text: string;
}

/** One request to the chat route. */
export interface Chat extends Omit<ChatRun, "runId"> {
  principalId: string;
  /** The client's own name for its user, where many share a key. */
  user?: string;
  history: Spoken[];
  message: string;
}

/** The turn whose reply ends a history. */
export interface EarlierTurn {
  runId: string;
  result: Result;
  streamed?: boolean;
  calls: Memory["calls"];
}

export function memoryOf(history: Spoken[]): Memory {
  const turns = turnsOf(history);
  return {
    summary: extractSummary("", turns.slice(0, -RECENT_TURNS)),
    turns: turns.slice(-RECENT_TURNS),
    preferences: currentPreferences(turns.flatMap(({ request }) => preferencesIn(request))),
  };
}

/** Call it before the client has the whole reply, so that its next message finds this turn. */
export function markReply(db: Database, chat: Chat, runId: string, reply: string): Promise<void> {
  const said = [...chat.history, { role: "user", text: chat.message }, { role: "assistant", text: reply }];
  return markChat(db, marksOf(chat, turnsOf(said)), { ...chat, runId });
}

/** A history only names a turn. What that turn read, and what it waits for, come from the caller's own run. */
export async function earlierTurn(db: Database, chat: Chat): Promise<EarlierTurn | undefined> {
  const turns = turnsOf(chat.history);
  if (turns.length === 0) return undefined;
  const [whole, last] = marksOf(chat, turns);
  const { waitingRunId } = readResultText(chat.history.at(-1)?.text ?? "");
  const sure = waitingRunId ? { runId: waitingRunId, streamed: undefined } : await findChat(db, whole);
  const found = sure ?? (await findChat(db, last));
  const run = found && (await findRun(db, found.runId));
  if (!run?.result || run.principalId !== chat.principalId) return undefined;

  const [started] = await readEvents(db, run.runId, { limit: 1 });
  const before = started?.type === "run.started" ? started.task.memory : undefined;
  if (!sure && !endAlike(turns.slice(0, -1), before?.turns ?? [])) return undefined;
  const calls = latestCalls([...(before?.calls ?? []), ...(turnOf(run.result).calls ?? [])]);
  return {
    runId: run.runId,
    result: run.result,
    streamed: found?.streamed,
    calls: calls.length > 0 ? calls : undefined,
  };
}

function turnsOf(messages: Spoken[]): Memory["turns"] {
  const turns: Memory["turns"] = [];
  for (const { role, text } of messages.slice(-2 * MAX_TURNS)) {
    const turn = turns.at(-1);
    if (role === "user") turns.push({ request: clip(text, MAX_TURN_TEXT), answer: "" });
    else if (turn) turn.answer = clip(readResultText(text).answer, MAX_TURN_TEXT);
  }
  return turns;
}

/** Some clients send only the end of a long chat, so its last turn has a mark of its own. */
function marksOf({ principalId, user = "" }: Chat, turns: Memory["turns"]): [whole: string, last: string] {
  const texts = turns.map(textOf);
  return [fingerprint([principalId, user, texts]), fingerprint([principalId, user, texts.at(-1)])];
}

function endAlike(some: Memory["turns"], others: Memory["turns"]): boolean {
  const theirs = others.map(textOf).reverse();
  const ours = some.map(textOf).reverse();
  return theirs.every((text, at) => (ours[at] ?? text) === text);
}

/** Clients trim messages, and change their line ends. */
function textOf({ request, answer }: Memory["turns"][number]): string {
  return [request, answer].map((text) => text.replace(/\s+/g, " ").trim()).join("\n");
}
