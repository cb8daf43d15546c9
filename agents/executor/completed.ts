import { describeError, mustPassThrough } from "../../core/errors.js";
import type { Outcome } from "../../core/result.js";
import { brief } from "../../workflows/brief.js";
import { valueInWords, withEdits } from "../../workflows/replies.js";
import { workflowInWords } from "../confirmation.js";
import type { PatternRun } from "../graph.js";
import { grounds } from "../grounds.js";
import { answerOf, type Invocation } from "../workflow-calls.js";

export async function completed(invocation: Invocation, run: PatternRun): Promise<Outcome> {
  const steps = [...invocation.taken];
  const { answer, error } = invocation.workflow.answer ? await ownAnswer(invocation, run) : {};
  return {
    status: "completed",
    answer: withEdits(answer || account(invocation, run), steps),
    reply: withEdits(answer || (invocation.isOutsideInput ? "That is done." : plainReply(invocation)), steps),
    steps,
    ...grounds(run, steps),
    ...(error && { error }),
  };
}

/** The work is done, so a fault in its wording shows in `error`, and does not fail the run. */
async function ownAnswer(invocation: Invocation, run: PatternRun): Promise<Partial<Pick<Outcome, "answer" | "error">>> {
  try {
    return { answer: await run.observe("answer", () => answerOf(invocation, run)) };
  } catch (thrown) {
    if (mustPassThrough(thrown)) throw thrown;
    const problem = brief(describeError(thrown).message);
    const message = `The steps of ${invocation.workflow.name} were completed, but its answer() failed: ${problem}`;
    return { error: { code: "answer_failed", message } };
  }
}

function account({ workflow, taken }: Invocation, run: PatternRun): string {
  const lines = taken.map(({ name, status, evidenceId }) => {
    const output = evidenceId ? brief(run.evidence(evidenceId).text) : "done";
    return `- ${name}: ${status === "skipped" ? status : output}`;
  });
  return [`Completed ${workflow.name}.`, ...lines].join("\n");
}

/** A workflow that only reads is asked for what it found. */
function plainReply(invocation: Invocation): string {
  const done = invocation.taken.filter(({ status }) => status === "completed");
  if (done.some(({ effect }) => effect === "write"))
    return `That is done: ${workflowInWords(invocation).replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase())}`;
  if (invocation.workflow.writes) return "There was nothing to do, so nothing was changed.";
  return `Here is what I found: ${brief(valueInWords(done.at(-1)?.output), 4000) || "nothing"}`.replace(/\.?$/, ".");
}
