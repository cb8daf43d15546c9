import type { Citation } from "../../core/evidence.js";
import type { Result } from "../../core/result.js";

const RULE = "\n\n---\n\n";

/** A Result for a client that shows only text: the answer, and below a rule, what it rests on and what comes next. */
export function resultText(result: Result, note?: string): string {
  const { answer, status, certainty, conflicts, gaps, review, runId } = result;
  const notes = [
    list("Sources", citationsOf(result).map(sourceLine)),
    list(
      "Sources disagree",
      conflicts.filter(({ resolution }) => !resolution).map(({ description }) => description),
    ),
    status === "needs_input"
      ? list("Missing", gaps)
      : list(
          "No evidence for",
          gaps.filter((gap) => !answer.includes(gap)),
        ),
    certainty.score > 0 && `Certainty: ${certainty.level} (${Math.round(certainty.score)} of 100).`,
    note,
    review && `A reviewer must decide review ${review.id} before this goes on.`,
    status !== "completed" && `Status: ${status} (run ${runId}).`,
  ].filter(Boolean);
  return notes.length > 0 ? answer + RULE + notes.join("\n\n") : answer;
}

/** Takes apart what `resultText` wrote, when a client sends it back as history. */
export function readResultText(text: string): { answer: string; waitingRunId?: string } {
  const rule = text.lastIndexOf(RULE);
  return {
    answer: rule < 0 ? text : text.slice(0, rule),
    waitingRunId: /Status: needs_input \(run ([\w.-]{1,100})\)\.$/.exec(text.trimEnd())?.[1],
  };
}

export function citationsOf({ claims }: Result): Citation[] {
  const all = claims.flatMap(({ citations }) => citations);
  return [...new Map(all.map((each) => [`${each.documentId} ${each.start} ${each.end}`, each])).values()];
}

function sourceLine({ documentId, version, title, location, url, quote }: Citation): string {
  const name = documentId.startsWith("evidence:") ? (title ?? documentId) : `${documentId} (version ${version})`;
  return `${[name, location, url].filter(Boolean).join(", ")}: "${quote}"`;
}

function list(title: string, lines: string[]): string | undefined {
  if (lines.length === 0) return undefined;
  return [`${title}:`, ...lines.map((line) => `- ${line.replace(/\s+/g, " ")}`)].join("\n");
}
