import { describeError, mustPassThrough } from "../../core/errors.js";
import type { Outcome } from "../../core/result.js";
import type { Step } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { valueInWords, withEdits } from "../../workflows/replies.js";
import { workflowInWords } from "../confirmation.js";
import type { PatternRun } from "../graph.js";
import { grounds } from "../grounds.js";
import { answerOf, type Invocation } from "../steps/invocation.js";

export async function completed(invocation: Invocation, steps: Step[], run: PatternRun): Promise<Outcome> {
  const { answer, error } = invocation.workflow.answer ? await ownAnswer(invocation, run) : {};
  return {
    status: "completed",
    answer: withEdits(answer || account(invocation, steps, run), steps),
    reply: withEdits(answer || (invocation.isOutsideInput ? "That is done." : plainReply(invocation, steps)), steps),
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

function account({ workflow }: Invocation, steps: Step[], run: PatternRun): string {
  const lines = steps.map(({ name, status, evidenceId }) => {
    const output = evidenceId ? brief(run.evidence(evidenceId).text) : "done";
    return `- ${name}: ${status === "skipped" ? status : output}`;
  });
  return [`Completed ${workflow.name}.`, ...lines].join("\n");
}

/** A workflow that only reads is asked for what it found. */
function plainReply(invocation: Invocation, steps: Step[]): string {
  const done = steps.filter(({ status }) => status === "completed");
  if (done.some(({ effect }) => effect === "write"))
    return `That is done: ${workflowInWords(invocation).replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase())}`;
  if (invocation.workflow.writes) return "There was nothing to do, so nothing was changed.";
  return `Here is what I found: ${brief(valueInWords(invocation.taken.findLast(({ status }) => status === "completed")?.output), 4000) || "nothing"}`.replace(
    /\.?$/,
    ".",
  );
}
