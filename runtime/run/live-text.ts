import { type AnswerSoFar, type Preview, restOf } from "../../core/preview.js";
import type { Run } from "../../core/run.js";
import type { Budget } from "../../core/task.js";
import { usageOf } from "../../models/budget.js";
import type { Feed } from "../feed.js";

/** With less than this left of its budget, a run checks its answer in one go, so that streaming cannot cost it the answer. */
const ROOM_TO_STREAM = { calls: 10, tokens: 50_000 };

export interface LiveText {
  emitText(delta: string): void;
  preview: Preview;
  /** Completes what was shown ahead of the answer, or withdraws it, however the run has stopped. */
  end(answer: string): void;
}

/** The text that a run sends to its readers in this process. None of it is stored, so a resumed run begins it again. */
export function liveText(feed: Feed, run: Run, budget: Required<Budget>): LiveText {
  let shown: AnswerSoFar = { answer: "", claims: [] };
  return {
    emitText(text) {
      if (!shown.answer) feed.emitText(run.id, text);
    },
    preview: {
      isWanted() {
        if (!feed.isWatched(run.id)) return false;
        const { calls, inputTokens, outputTokens } = usageOf(run.events("model.called"));
        const tokens = inputTokens + outputTokens;
        return budget.calls - calls >= ROOM_TO_STREAM.calls && budget.tokens - tokens >= ROOM_TO_STREAM.tokens;
      },
      show(soFar) {
        if (soFar.claims.length <= shown.claims.length || !soFar.answer.startsWith(shown.answer)) return;
        const claims = soFar.claims.slice(shown.claims.length);
        feed.emitText(run.id, restOf(shown.answer, soFar.answer), { claims, before: shown });
        shown = soFar;
      },
    },
    end(answer) {
      if (shown.answer) feed.emitText(run.id, restOf(shown.answer, answer), { before: shown });
    },
  };
}
