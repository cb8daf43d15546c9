import { createPacer } from "../pacer.js";
import { type Block, createOutliner, layOut, type Outline } from "./blocks.js";
import { decode } from "./decode.js";
import { cell, type TableRow } from "./grid.js";
import { shownParts } from "./markdown-shown.js";
import { type Metadata, readMetadata } from "./metadata.js";
import { type ParsedDocument, type SourceFile, unreadable, type Warn } from "./reader.js";
import { tableBlocks } from "./table.js";

const FRONT_MATTER = /^\s*---[ \t]*\n((?:[^\n]*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n+|$)/;
const FENCE = /^ {0,3}(`{3,}(?=[^`]*$)|~{3,})/;
const HEADING = /^ {0,3}(#{1,6})[ \t]+(\S.*)/;
const UNDERLINE = /^ {0,3}(?:={2,}|-{2,})\s*$/;

/**
 * The text stays as it was written, except that front matter and whatever is withdrawn or unseen are taken off, lists
 * have the numbers that they show, and tables are written row by row.
 */
export async function readMarkdown(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const text = await decode(file, warn);
  const [whole = "", yaml] = FRONT_MATTER.exec(text) ?? [];
  const metadata = yaml === undefined ? undefined : await readFrontMatter(yaml, file, warn);
  const parts = await shownParts(metadata ? text.slice(whole.length) : text, warn);
  const laidOut = layOut(
    parts.flatMap((part) => (typeof part === "string" ? [...markdownBlocks(part, { tables: true })] : part)),
  );
  return [{ ...laidOut, ...metadata, title: metadata?.title ?? laidOut.title }];
}

/** The headings of a text that must not be changed. */
export async function outline(text: string): Promise<Outline> {
  if (!/^ {0,3}(?:#|==|--)/m.test(text)) return { sections: [] };
  const outliner = createOutliner();
  const pace = createPacer();
  for (const block of markdownBlocks(text, { tables: false })) {
    outliner.add(block);
    await pace();
  }
  return outliner.outline;
}

/** Undefined where the dashes were only rules around ordinary text. */
async function readFrontMatter(yaml: string, file: SourceFile, warn: Warn): Promise<Metadata | undefined> {
  const { isMap, parseDocument } = await import("yaml");
  const parsed = parseDocument(yaml, { stringKeys: true });
  if (parsed.errors.length === 0 && isMap(parsed.contents)) return readMetadata(parsed.toJS(), file, warn);
  if (!/^[ \t"']*roles\b/im.test(yaml)) return undefined;
  throw unreadable(file, "has front matter that names roles but is not valid YAML. Correct it, then ingest it again.");
}

function* markdownBlocks(text: string, { tables }: { tables: boolean }): Generator<Block> {
  const lineAt = (start: number): string => text.slice(start, text.indexOf("\n", start) + 1 || text.length);
  let fence: string | undefined;
  let afterBlank = true;
  for (let at = 0; at < text.length; ) {
    const line = lineAt(at);
    at += line.length;
    const next = lineAt(at);
    const marks = FENCE.exec(line)?.[1];
    const [, hashes, title] = HEADING.exec(line) ?? [];
    if (fence || marks) {
      if (!fence) fence = marks;
      else if (marks?.startsWith(fence) && line.trim() === marks) fence = undefined;
      yield { kind: "prose", text: line };
    } else if (hashes && title) {
      yield { kind: "heading", level: hashes.length, title: headingTitle(title), text: line };
    } else if (tables && line.includes("|") && isTableRule(next)) {
      const rows = [line];
      for (at += next.length; isTableRow(lineAt(at)); at += lineAt(at).length) rows.push(lineAt(at));
      yield* tableBlocks(rows.map(tableRow));
    } else if (afterBlank && UNDERLINE.test(next) && /^[\p{L}\p{N}]/u.test(line)) {
      yield { kind: "heading", level: next.includes("=") ? 1 : 2, title: headingTitle(line), text: line + next };
      at += next.length;
    } else {
      yield { kind: "prose", text: line };
    }
    afterBlank = !line.trim();
  }
}

function isTableRow(line: string): boolean {
  return line.includes("|") && !HEADING.test(line);
}

function headingTitle(line: string): string {
  const title = line.slice(0, 500).trim();
  return title.replace(/ #+$|\*\*|`/g, "").trim() || title;
}

function isTableRule(line: string): boolean {
  return line.includes("|") && splitCells(line).every((text) => /^:?-+:?$/.test(text.trim()));
}

function tableRow(line: string, index: number): TableRow {
  const plain = (text: string): string =>
    text
      .replaceAll("\\|", "|")
      .replace(/<br ?\/?>/gi, " ")
      .replaceAll("**", "");
  const cells = splitCells(line).map((text) => cell(plain(text), index === 0 || /^\s*\*\*[^*]+\*\*\s*$/.test(text)));
  return { number: index + 1, declared: index === 0, cells };
}

function splitCells(line: string): string[] {
  return line
    .trim()
    .replace(/^\||(?<!\\)\|$/g, "")
    .split(/(?<!\\)\|/);
}
