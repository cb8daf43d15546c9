import { canonicalJson } from "../../core/json.js";
import type { Result } from "../../core/result.js";
import type { PendingWorkflow } from "../../core/step.js";
import type { OpenQuestion, RememberedCall } from "../../core/task.js";
import { clip } from "./summary.js";

/** Characters of a tool's output that a later turn is shown. @limit Requests */
const ONE_OUTPUT = 8000;
/** Characters of all the outputs that a later turn is shown. @limit Requests */
const ALL_OUTPUTS = 48_000;

/** What a conversation keeps of a Result. */
export interface Reply {
  answer: string;
  pending?: PendingWorkflow;
  asked?: OpenQuestion;
  calls?: RememberedCall[];
}

export function turnOf(result: Result): Reply {
  const { answer, pending, status, confirmation, question, parts = [result] } = result;
  const asker = parts.find((part) => part.status === "needs_input") ?? result;
  const asked =
    status === "needs_input" ? { pattern: asker.pattern, code: asker.error?.code, confirmation, question } : undefined;
  const calls = parts.flatMap(({ runId, steps, route }) =>
    steps
      .filter((step) => step.status === "completed" && !step.wait)
      .map(({ key, tool, effect, args, output, workflow = route.workflow }): RememberedCall => {
        const text = typeof output === "string" ? output : JSON.stringify(output);
        return { id: `${runId}:${key}`, tool, effect, args, workflow, output: text && clip(text, ONE_OUTPUT) };
      }),
  );
  return { answer, pending, asked, calls: calls.length > 0 ? latestCalls(calls) : undefined };
}

/** The newest calls that fit, oldest first. Of two like reads, only the later is worth its room. */
export function latestCalls(calls: readonly RememberedCall[]): RememberedCall[] {
  const seen = new Set<string>();
  let room = ALL_OUTPUTS;
  const kept = calls.toReversed().filter(({ id, tool, effect, args, output = "" }) => {
    const name = effect === "read" ? canonicalJson([tool, args]) : id;
    if (seen.has(name)) return false;
    seen.add(name);
    room -= canonicalJson(args).length + output.length;
    return room >= 0;
  });
  return kept.reverse();
}
