// Chat clients send prompts of their own to the model that the user talks to: for a title, tags, a search query or
// suggestions. Their wording is anyone's to change, so they are told by their shape. An aside never writes unasked and
// never meets the open question. Its reply is shown to nobody, so what it asks is never answered.
import { setTimeout as sleep } from "node:timers/promises";
import { fingerprint } from "../../core/json.js";
import { replyOf } from "../../language/requests/yes-or-no.js";
import { type AwaitDeps, awaitResult } from "../../runtime/run/await-result.js";
import type { Submission } from "../../runtime/submission.js";
import { findTwin, markChat } from "../../store/chat-marks.js";
import { findRun } from "../../store/runs.js";
import { mustNotRepeat } from "../repeats/written.js";
import type { Chat, EarlierTurn } from "./chat-history.js";

/** Room for a value or a yes in any script, and too little for a prompt. */
const SHORT_ANSWER_BYTES = 60;
/** A twin is marked just before its run is stored. */
const TWIN_START_MS = 2000;
const POLL_MS = 20;

const USER_LINE = /^[ \t]*user:/im;
const OTHER_LINE = /^[ \t]*(?:assistant:|ai:|$)/im;
const USER_IN_MARKUP = /<user>|"role": ?"user"/i;
const CLOSED_BLOCK = /<\/\w+>[ \t]*$/m;

export function isAside({ message, streamed }: Chat, earlier: EarlierTurn | undefined): boolean {
  const text = message.trim();
  const holdsTranscript = USER_IN_MARKUP.test(text) || (USER_LINE.test(text) && OTHER_LINE.test(text));
  if (holdsTranscript || streamed) return holdsTranscript;
  const isTemplate = CLOSED_BLOCK.test(text) && /^<\w+>/m.test(text);
  // What a person waits for is streamed, in a chat that streams.
  const isUnwatched = earlier?.streamed === true && Buffer.byteLength(text) > SHORT_ANSWER_BYTES && !replyOf(text);
  return isTemplate || isUnwatched;
}

/**
 * Some clients send a chat's first message twice: streamed for the reply, and unstreamed under other system messages for
 * a title. Each leaves its mark before it looks for the other's, so at least one sees the other, and only one acts.
 */
export async function withTwin(deps: AwaitDeps, chat: Chat, submission: Submission): Promise<Submission> {
  const { task, runId } = submission;
  if (chat.history.length > 0 || !runId || task.aside || !(chat.streamed || task.context)) return submission;
  const mark = fingerprint({ principalId: chat.principalId, user: chat.user, opening: task.request });
  await markChat(deps.db, [mark], { ...chat, runId });
  const twin = await findTwin(deps.db, mark, { ...chat, runId });
  if (!twin) return submission;
  if (!chat.streamed) return { ...submission, task: { ...task, aside: true } };
  return (await hasActed(deps, twin)) ? { ...submission, runId: twin } : submission;
}

async function hasActed(deps: AwaitDeps, runId: string): Promise<boolean> {
  for (let waited = 0; !(await findRun(deps.db, runId)); waited += POLL_MS) {
    if (waited > TWIN_START_MS) return false;
    await sleep(POLL_MS);
  }
  return mustNotRepeat(await awaitResult(deps, runId));
}
