import { type Marked, spanOf, withMarks, withoutCitationMarks } from "../../core/citation-marks.js";
import type { Citation } from "../../core/evidence.js";
import type { AnswerSoFar } from "../../core/preview.js";
import type { Result } from "../../core/result.js";
import { CALCULATOR } from "../../evidence/sources/source.js";
import { excerptOf } from "../../language/markup.js";

const RULE = "\n\n---\n\n";

type Note = string | false | undefined;

/** A Result for a person in a chat: the answer, and below a rule, the documents that it rests on. */
export function chatText(result: Result, note?: string): string {
  const { text, sources } = markedForChat(result);
  const isJudged = sources.length > 0 || result.pattern === "reasoner";
  return withNotes(text, [...grounds(result, sources), isJudged && certaintyLine(result), note]);
}

/** An answer, or the start of one, with its citation marks. */
export function markedForChat(soFar: AnswerSoFar): Marked {
  // A sum is shown, unless it is the whole answer. A record or a tool's output is not.
  const isShown = ({ documentId, title, quote }: Citation): boolean =>
    !documentId.startsWith("evidence:") || (title === CALCULATOR && !soFar.answer.includes(quote));
  return withMarks(soFar, (citation) => (isShown(citation) ? spanOf(citation) : undefined));
}

/** A Result for another agent's model, which must also know how the run stands and what comes next. */
export function resultText(result: Result): string {
  const { answer, status, gaps, review, error, runId } = result;
  const { text, sources } = withMarks(result, spanOf);
  return withNotes(text, [
    result.output !== undefined && `Output: ${JSON.stringify(result.output)}`,
    ...grounds(result, sources),
    status === "needs_input" && list("Missing", gaps),
    certaintyLine(result),
    error && !answer.includes(error.message) && `Cause: ${error.message}`,
    review && `A reviewer must decide review ${review.id} before this goes on.`,
    status !== "completed" && `Status: ${status} (run ${runId}).`,
  ]);
}

/** Takes apart a reply that a client sends back as history. Released servers ended a question with the id of its run. */
export function readResultText(text: string): { answer: string; waitingRunId?: string } {
  const rule = text.lastIndexOf(RULE);
  return {
    answer: rule < 0 ? text : withoutCitationMarks(text.slice(0, rule)),
    waitingRunId: /Status: needs_input \(run ([\w.-]{1,100})\)\.$/.exec(text.trimEnd())?.[1],
  };
}

export function citationsOf({ claims }: Result): Citation[] {
  const all = claims.flatMap(({ citations }) => citations);
  return [...new Map(all.map((each) => [spanOf(each), each])).values()];
}

function withNotes(answer: string, notes: Note[]): string {
  const shown = notes.filter(Boolean);
  return shown.length > 0 ? answer + RULE + shown.join("\n\n") : answer;
}

function grounds({ answer, status, conflicts, gaps, passages = [] }: Result, sources: Marked["sources"]): Note[] {
  const unsettled = conflicts.filter(({ resolution }) => !resolution).map(({ description }) => description);
  const untold = status === "needs_input" ? [] : gaps.filter((gap) => !answer.includes(gap));
  return [
    list(
      "Sources",
      sources.map(({ mark, citation }) => sourceLine(citation, mark)),
    ),
    list("Sources disagree", unsettled),
    list("No evidence for", untold),
    list(
      "Nearest passages",
      passages.map((hit) => sourceLine({ ...hit, quote: excerptOf(hit.text) })),
    ),
  ];
}

function certaintyLine({ certainty: { level, score } }: Result): Note {
  return score > 0 && `Certainty: ${level} (${Math.round(score)} of 100).`;
}

function sourceLine({ documentId, version, title, location, url, quote }: Citation, mark = ""): string {
  const name = documentId.startsWith("evidence:") ? (title ?? documentId) : `${documentId} (version ${version})`;
  return `${[name, location, url].filter(Boolean).join(", ")}: ${mark}"${quote}"`;
}

function list(title: string, lines: string[]): string | undefined {
  if (lines.length === 0) return undefined;
  return [`${title}:`, ...lines.map((line) => `- ${line.replace(/\s+/g, " ")}`)].join("\n");
}
