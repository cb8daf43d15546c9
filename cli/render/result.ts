import type { Certainty } from "../../core/certainty.js";
import { type Marked, spanOf, withMarks } from "../../core/citation-marks.js";
import type { Citation, Conflict } from "../../core/evidence.js";
import type { AnswerSoFar } from "../../core/preview.js";
import type { Result } from "../../core/result.js";
import type { Step } from "../../core/step.js";
import type { SearchHit } from "../../evidence/document.js";
import { excerptOf } from "../../language/markup.js";
import type { PrincipalFlags } from "../flags.js";
import { fields, oneLine, plain, printStart, styled } from "../terminal.js";

const LEVEL_COLOURS = { HIGH: "green", MEDIUM: "yellow", LOW: "red", INFERRED: "red" } as const;

/** A Result for a person: the answer, what it rests on, how sure it is, and why this pattern gave it. */
export function renderResult(result: Result, flags: PrincipalFlags = {}): string {
  const { status, route, reasoning, inference, usage } = result;
  const steps = result.parts?.flatMap((part) => part.steps) ?? result.steps;
  const patterns = (route.parts ?? [route]).map(({ pattern, workflow }) =>
    workflow ? `${pattern} (${workflow})` : pattern,
  );
  // A tool's output is shown under its step.
  const { text, sources } = marked(result, (citation) =>
    steps.length === 0 || isDocument(citation) ? spanOf(citation) : undefined,
  );
  const tokens = usage.inputTokens + usage.outputTokens;
  return [
    styled("bold", plain(text)),
    section("Output", outputLines(result)),
    section("Quotes", sources.flatMap(quoteLines)),
    section("Nearest passages", result.passages?.flatMap(passageLines)),
    section("Steps", steps.flatMap(stepLines)),
    section("Reasoning", reasoning?.steps.map(bullet)),
    section("Dissent", reasoning?.dissent.map(bullet)),
    section("Assumptions", inference?.assumptions.map(bullet)),
    section("Conflicts", result.conflicts.flatMap(conflictLines)),
    status === "needs_input"
      ? section("Missing", result.gaps.map(bullet))
      : section("No evidence for", result.gaps.filter((gap) => !result.answer.includes(gap)).map(bullet)),
    section(
      "Removed claims",
      result.removed.map(({ text, reason }) => bullet(`${text} (${reason})`)),
    ),
    fields([
      ["Status", status === "completed" ? undefined : styled("yellow", status.replace("_", " "))],
      ["Error", diagnosis(result, steps.flatMap(stepLines))],
      ["Certainty", result.certainty.score > 0 ? certaintyLine(result.certainty) : undefined],
      ["Pattern", oneLine(`${patterns.join(" + ")}: ${route.reason}`)],
      ["Model", usage.calls > 0 ? `${usage.calls} calls, ${tokens} tokens` : undefined],
      ["Run", result.runId],
      ["Next", nextMove(result, flags)],
    ]),
  ]
    .filter(Boolean)
    .join("\n\n");
}

/** A Result as one side of a chat: the reply, and below it the documents and whatever the operator must see to. */
export function renderReply(result: Result): string {
  const { review, status } = result;
  const { text, sources } = marked(result, documentPlace);
  const notes = fields([
    ["Sources", sources.map(({ mark, citation }) => mark + placeOf(citation)).join("; ")],
    ["Error", status === "failed" || status === "rolled_back" ? diagnosis(result) : undefined],
    ["Staff", review && nextMove(result, {})],
  ]);
  return [plain(text), section("Nearest passages", result.passages?.flatMap(passageLines)), notes]
    .filter(Boolean)
    .join("\n");
}

/** Prints the start of an answer as `renderResult` will begin. */
export function startResult(soFar: AnswerSoFar): void {
  printStart(plain(marked(soFar, spanOf).text), "bold");
}

/** Prints the start of an answer as `renderReply` will begin. */
export function startReply(soFar: AnswerSoFar): void {
  printStart(plain(marked(soFar, documentPlace).text));
}

function documentPlace(citation: Citation): string | undefined {
  return isDocument(citation) ? placeOf(citation) : undefined;
}

function section(title: string, lines: string[] = []): string {
  return lines.length > 0 ? [styled("dim", title), ...lines.map((line) => `  ${line}`)].join("\n") : "";
}

function bullet(text: string): string {
  return `- ${oneLine(text)}`;
}

/** An answer that is one claim has nothing to tell apart, and stays a line that a script can take. */
function marked(result: AnswerSoFar, nameOf: (citation: Citation) => string | undefined): Marked {
  const { text, sources } = withMarks(result, nameOf);
  if (result.answer !== result.claims[0]?.text) return { text, sources };
  return { text: result.answer, sources: sources.map(({ citation }) => ({ citation, mark: "" })) };
}

function isDocument({ documentId }: Citation): boolean {
  return !documentId.startsWith("evidence:");
}

function quoteLines({ mark, citation }: Marked["sources"][number]): string[] {
  return [`${mark}"${oneLine(citation.quote, 600)}"`, `  ${placeOf(citation)}`];
}

function outputLines({ output }: Result): string[] {
  return output === undefined ? [] : plain(JSON.stringify(output, null, 2)).split("\n");
}

function passageLines(hit: SearchHit): string[] {
  return [placeOf(hit), `  ${oneLine(excerptOf(hit.text))}`];
}

export function placeOf({ documentId, title, location }: Pick<Citation, "documentId" | "title" | "location">): string {
  const name = documentId.startsWith("evidence:") ? (title ?? documentId) : documentId;
  return styled("cyan", oneLine(location ? `${name}, ${location}` : name));
}

function stepLines({
  name,
  tool,
  wait,
  status,
  args = wait && { ...wait, for: undefined },
  output,
  checks,
  error,
}: Step): string[] {
  const json = (value: unknown): string => oneLine(JSON.stringify(value) ?? "", 160);
  const mark = styled(status === "completed" ? "green" : "yellow", status.replace("_", " ").padEnd(11));
  const failed = checks.find((check) => !check.passed);
  const why = status === "refused" && failed ? `not met: ${failed.name}` : error?.message;
  const detail = why ?? (output === undefined ? undefined : `→ ${json(output)}`);
  const call = oneLine(`${name === tool ? "" : `${name}: `}${tool}(${json(args)})`);
  return [`${mark} ${call}`, ...(detail ? [`${" ".repeat(11)} ${styled("dim", oneLine(detail))}`] : [])];
}

function conflictLines({ description, sides, resolution }: Conflict): string[] {
  return [
    bullet(resolution ? `${description} (settled: ${resolution.reason})` : description),
    ...sides.map(({ text, citations: [first] }) => `  "${oneLine(text)}" ${first ? placeOf(first) : ""}`),
  ];
}

function certaintyLine({ level, score, probability, parts }: Certainty): string {
  const detail = Object.entries({
    evidence: parts.evidenceSupport,
    sources: parts.sourceReliability,
    consistency: parts.internalConsistency,
    recency: parts.recency,
  }).map(([name, value]) => `${name} ${Math.round(value)}`);
  const chance = probability === null ? "" : `, ${Math.round(probability * 100)}% likely to be right`;
  return `${styled(LEVEL_COLOURS[level], level)} ${Math.round(score)}${chance} ${styled("dim", `(${detail.join(", ")})`)}`;
}

/** The answer is worded for the requester, so the diagnosis is shown beside it, unless a step has told it. */
function diagnosis({ answer, error, status }: Result, shown: string[] = []): string | undefined {
  const message = error && oneLine(error.message);
  const isTold = !message || [oneLine(answer), ...shown].some((line) => line.includes(message));
  return isTold || status === "needs_input" ? undefined : message;
}

/** A conversation and a confirmation belong to their principal, so the command names the same one. */
function nextMove(
  { review, confirmation, status, conversationId }: Result,
  { as, role = [] }: PrincipalFlags,
): string | undefined {
  const who = [...(as === undefined ? [] : [`--as ${quoted(as)}`]), ...role.map((each) => `--role ${quoted(each)}`)];
  if (confirmation) return `${["fourfold confirm", confirmation.id, "yes", ...who].join(" ")}   (or: no)`;
  if (review) return `fourfold reviews approve ${review.id}   (or: reject, escalate, show)`;
  if (status === "waiting") return "fourfold worker   (or, once its wait is over: fourfold runs recover)";
  if (status !== "needs_input" || !conversationId) return undefined;
  return ["fourfold ask --conversation", quoted(conversationId), ...who, '"…"'].join(" ");
}

function quoted(word: string): string {
  return `'${oneLine(word).replaceAll("'", "'\\''")}'`;
}
