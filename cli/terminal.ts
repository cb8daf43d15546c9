import { styleText } from "node:util";
import { restOf } from "../core/preview.js";

type Style = Parameters<typeof styleText>[0];

/** Control characters could move the cursor or set the title, and direction overrides could reorder what is shown. */
const UNSAFE = /(?![\n\t])[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu;

const OPENING_STYLE = /^(?:\p{Cc}\[\d+m)*/u;

/** The start of a reply that is on the screen, and whether the cursor still stands at its end. */
const unfinished = { text: "", isAtCursor: false };

/** Anything that came from a user, a file, a tool or a model passes through here before it is printed. */
export function plain(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(UNSAFE, "\uFFFD");
}

export function oneLine(text: string, limit: number = Number.POSITIVE_INFINITY): string {
  const line = plain(text).replace(/\s+/g, " ").trim();
  return line.length > limit ? `${line.slice(0, limit - 1).toWellFormed()}…` : line;
}

export function styled(style: Style, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

export function print(text: string): void {
  const style = OPENING_STYLE.exec(text)?.[0] ?? "";
  process.stdout.write(`${style}${restOf(unfinished.text, text.slice(style.length))}\n`);
  Object.assign(unfinished, { text: "", isAtCursor: false });
}

/** Prints what is new in the start of a reply. The next `print` goes on from there, or withdraws it. */
export function printStart(text: string, style?: Style): void {
  if (!text.startsWith(unfinished.text)) return;
  showStatus("");
  const fresh = text.slice(unfinished.text.length);
  process.stdout.write(style ? styled(style, fresh) : fresh);
  Object.assign(unfinished, { text, isAtCursor: true });
}

export function printJson(value: unknown, indent = 2): void {
  print(
    JSON.stringify(value, null, indent).replace(
      UNSAFE,
      (hit) => `\\u${hit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    ),
  );
}

/** For what is not the result: it goes to stderr. */
export function printNote(text: string): void {
  if (unfinished.isAtCursor) process.stdout.write("\n");
  unfinished.isAtCursor = false;
  showStatus("");
  process.stderr.write(`${oneLine(text)}\n`);
}

export function printError(message: string): void {
  printNote(`fourfold: ${message}`);
  unfinished.text = "";
}

/** One line that is overwritten as work goes on, and only where a person is watching. */
export function showStatus(text: string): void {
  if (process.stderr.isTTY && !unfinished.isAtCursor)
    process.stderr.write(`\r\x1b[2K${oneLine(text, (process.stderr.columns || 80) - 1)}`);
}

export function showProgress(label: string, done: number, total: number): void {
  const filled = Math.min(20, Math.round((20 * done) / Math.max(1, total)));
  showStatus(`${"█".repeat(filled)}${"░".repeat(20 - filled)} ${done}/${total} ${label}`);
}

/** Aligned columns under a header. */
export function table(header: string[], rows: string[][]): string {
  const cells = [header, ...rows].map((row) => row.map((cell) => oneLine(cell)));
  const widths = header.map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  const [first = "", ...rest] = cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
  return [styled("dim", first), ...rest].join("\n");
}

/** Labels with their values, which the caller has made plain. Those with no value are left out. */
export function fields(entries: [label: string, value: string | undefined][]): string {
  const shown = entries.filter(([, value]) => value);
  const width = Math.max(...shown.map(([label]) => label.length));
  return shown.map(([label, value]) => `${styled("dim", label.padEnd(width))}  ${value}`).join("\n");
}
