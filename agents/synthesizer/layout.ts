// An answer is written in pieces, so that each can be checked. This puts those that passed together again.
import type { Draft } from "./state.js";

type Piece = Pick<Draft, "text" | "order" | "role">;
type Shape = "item" | "row" | "heading" | "code" | "prose";

const ITEM = /^\s*(?:[-*+•]|\d{1,3}[.)])\s+/;
const NUMBER = /^(\s*)(\d{1,3})(?=[.)]\s)/;
const HEADING = /^\s*#{1,6}\s+/;
const TABLE_RULE = /^[\s|:]*-[-\s|:]*$/;
const LEADS_IN = /[:：][*_]*$/;
const ENDS_SENTENCE = /[.!?。！？]["”’)*_`]*$/;

/** A piece as a claim: without the mark that makes it a list item or a heading. */
export function withoutLayout(text: string): string {
  const bare = text.trim();
  return bare.includes("\n") ? bare : bare.replace(ITEM, "").replace(HEADING, "");
}

/** The number that opens a piece, if it counts on from no step and so is a figure. */
export function strayNumber({ text }: Piece, pieces: Piece[]): string[] {
  const number = Number(NUMBER.exec(text)?.[2]);
  const before = new RegExp(String.raw`^\s*${number - 1}[.)]\s`, "m");
  return number > 1 && !pieces.some((other) => before.test(other.text)) ? [String(number)] : [];
}

/** Whether a piece only introduces others: a heading, a lead-in or the header of a table. */
export function introduces(piece: Piece, pieces: Piece[]): boolean {
  return governed(piece, pieces).length > 0;
}

/** Whether the last of these pieces may introduce others, which are still to be written. */
export function mayIntroduce(pieces: Piece[]): boolean {
  const text = pieces.at(-1)?.text.trim() ?? "";
  return (
    shapeOf(text) === "heading" || LEADS_IN.test(text) || TABLE_RULE.test(text) || isFirstRow(pieces.length - 1, pieces)
  );
}

/** The nearest heading, the lead-in and the header under which a piece is read. */
export function introductionsOf(piece: Piece, pieces: Piece[]): string[] {
  return pieces
    .filter((other) => other.order < piece.order && governed(other, pieces).some(({ order }) => order === piece.order))
    .map(({ text }) => text.trim());
}

/** Those that passed, less whatever introduces only pieces that did not. */
export function standing(pieces: Piece[], passed: Iterable<number>): Set<number> {
  const kept = new Set(passed);
  for (const piece of pieces.toReversed()) {
    const below = governed(piece, pieces);
    if (below.length === 0 || below.some(({ order, text }) => kept.has(order) && !TABLE_RULE.test(text))) continue;
    for (const { order } of [piece, ...below]) kept.delete(order);
  }
  return kept;
}

/** Whether a list, a table or a procedure would look whole without this piece, and is not. */
export function leavesHole({ text, role }: Piece): boolean {
  return !role && ["item", "row", "code"].includes(shapeOf(text));
}

/** Joins the pieces that are kept. Steps are numbered afresh, and rows that have lost their header become a list. */
export function layOut(pieces: Piece[], kept: Set<number>): string {
  let answer = "";
  let last = "";
  let owed = "";
  let skipped = 0;
  let hasHeader = true;
  for (const [index, piece] of pieces.entries()) {
    const isKept = kept.has(piece.order);
    const number = Number(NUMBER.exec(piece.text)?.[2]);
    const isHeader = isFirstRow(index, pieces);
    if (number === 1) skipped = 0;
    if (isHeader) hasHeader = isKept;
    if (!isKept) {
      if (number) skipped++;
      // The paragraph that it began is begun by the next.
      owed ||= /^\s*\n/.exec(piece.text)?.[0] ?? "";
      continue;
    }
    let text = piece.text.replace(NUMBER, (_, indent) => `${indent}${number - skipped}`);
    if (isHeader) text = withRule(text, pieces[index + 1]);
    else if (!hasHeader && shapeOf(text) === "row") text = asItems(text);
    if (!text.trim()) continue;
    answer +=
      (answer && separator(last, owed + text)) +
      text.replace(answer ? /^\s*\n| +(?=[^\s\d*+-])/y : /^\s+/, "").trimEnd();
    [last, owed] = [text, ""];
  }
  return answer;
}

function governed(piece: Piece, pieces: Piece[]): Piece[] {
  const index = pieces.findIndex(({ order }) => order === piece.order);
  const after = pieces.slice(index + 1);
  const until = (ends: (other: Piece) => boolean): Piece[] => {
    const end = after.findIndex(ends);
    return end < 0 ? after : after.slice(0, end);
  };
  const text = piece.text.trim();
  const shape = shapeOf(text);
  if (shape === "heading" && !text.includes("\n")) {
    return until((other) => shapeOf(other.text) === "heading" && depthOf(other.text) <= depthOf(text));
  }
  if (isFirstRow(index, pieces) && text.split("\n").length <= 2) return until((other) => shapeOf(other.text) !== "row");
  if (!LEADS_IN.test(text)) return [];
  // A step that ends in a colon leads in to its own code or sublist, and not to the steps after it.
  const isSibling = (other: Piece): boolean =>
    shape === "item" &&
    shapeOf(other.text) === "item" &&
    NUMBER.test(other.text) === NUMBER.test(text) &&
    indentOf(other.text) <= indentOf(piece.text);
  const block = until((other) => ["prose", "heading"].includes(shapeOf(other.text)) || isSibling(other));
  return block.length > 0 || shape === "item" ? block : after.slice(0, 1);
}

function shapeOf(text: string): Shape {
  const start = text.trimStart();
  if (start.startsWith("```")) return "code";
  if (start.startsWith("|")) return "row";
  if (HEADING.test(start)) return "heading";
  return ITEM.test(start) ? "item" : "prose";
}

function isFirstRow(index: number, pieces: Piece[]): boolean {
  return shapeOf(pieces[index]?.text ?? "") === "row" && shapeOf(pieces[index - 1]?.text ?? "") !== "row";
}

function depthOf(heading: string): number {
  return /#+/.exec(heading)?.[0].length ?? 0;
}

function indentOf(text: string): number {
  return /^(?:\s*\n)?( *)/.exec(text)?.[1]?.length ?? 0;
}

function separator(before: string, after: string): string {
  const [ending, opening] = [shapeOf(before.trimEnd().split("\n").at(-1) ?? ""), shapeOf(after)];
  if (ending === opening && (opening === "item" || opening === "row")) return "\n";
  if (ending !== "prose" || opening !== "prose") return "\n\n";
  const breaks = `${before.slice(before.trimEnd().length)}${/^\s*/.exec(after)?.[0]}`.replace(/[^\n]/g, "");
  return breaks.slice(0, 2) || (ENDS_SENTENCE.test(before.trimEnd()) || LEADS_IN.test(before.trimEnd()) ? " " : "\n");
}

function withRule(header: string, next: Piece | undefined): string {
  const [first = "", second = next?.text.trim().split("\n")[0] ?? ""] = header.trim().split("\n");
  if (TABLE_RULE.test(second)) return header;
  return header.replace(first, () => `${first}\n|${" --- |".repeat(cellsOf(first).length)}`);
}

function asItems(rows: string): string {
  const lines = rows.split("\n").filter((line) => line.trim() && !TABLE_RULE.test(line));
  return lines.map((line) => `- ${cellsOf(line).join(", ")}`).join("\n");
}

function cellsOf(row: string): string[] {
  return row
    .trim()
    .replace(/^\||\|$/g, "")
    .split(/(?<!\\)\|/)
    .map((cell) => cell.trim());
}
