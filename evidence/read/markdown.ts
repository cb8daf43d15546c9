import type { Section } from "../document.js";
import { type Block, layOut } from "./blocks.js";
import { decode } from "./decode.js";
import { cell, type TableRow } from "./grid.js";
import { type Metadata, readMetadata } from "./metadata.js";
import { type ParsedDocument, type SourceFile, unreadable, type Warn } from "./reader.js";
import { tableBlocks } from "./table.js";

const FRONT_MATTER = /^\s*---[ \t]*\n((?:[^\n]*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n+|$)/;
const FENCE = /^ {0,3}(`{3,}(?=[^`]*$)|~{3,})/;
const HEADING = /^ {0,3}(#{1,6})[ \t]+(\S.*)/;
const UNDERLINE = /^ {0,3}(?:={2,}|-{2,})\s*$/;

/** The text stays as it was written, except that front matter is taken off and tables are written row by row. */
export async function readMarkdown(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const text = await decode(file, warn);
  const [whole = "", yaml] = FRONT_MATTER.exec(text) ?? [];
  const metadata = yaml === undefined ? undefined : await readFrontMatter(yaml, file, warn);
  const laidOut = layOut(markdownBlocks(metadata ? text.slice(whole.length) : text, { tables: true }));
  return [{ ...laidOut, ...metadata, title: metadata?.title ?? laidOut.title }];
}

/** The headings of a text that must not be changed. */
export function outline(text: string): { title?: string; sections: Section[] } {
  if (!/^ {0,3}(?:#|==|--)/m.test(text)) return { sections: [] };
  const { title, sections } = layOut(markdownBlocks(text, { tables: false }));
  return { title, sections };
}

/** Undefined where the dashes were only rules around ordinary text. */
async function readFrontMatter(yaml: string, file: SourceFile, warn: Warn): Promise<Metadata | undefined> {
  const { isMap, parseDocument } = await import("yaml");
  const parsed = parseDocument(yaml, { stringKeys: true });
  if (parsed.errors.length === 0 && isMap(parsed.contents)) return readMetadata(parsed.toJS(), file, warn);
  if (!/^[ \t"']*roles\b/im.test(yaml)) return undefined;
  throw unreadable(file, "has front matter that names roles but is not valid YAML. Correct it, then ingest it again.");
}

function markdownBlocks(text: string, { tables }: { tables: boolean }): Block[] {
  const lines = text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  const blocks: Block[] = [];
  let fence: string | undefined;
  for (let index = 0; index < lines.length; index++) {
    const [line = "", next = ""] = [lines[index], lines[index + 1]];
    const marks = FENCE.exec(line)?.[1];
    const [, hashes, title] = HEADING.exec(line) ?? [];
    if (fence || marks) {
      fence = fence ? (marks?.startsWith(fence) && line.trim() === marks ? undefined : fence) : marks;
      blocks.push({ kind: "prose", text: line });
    } else if (hashes && title) {
      blocks.push({ kind: "heading", level: hashes.length, title: headingTitle(title), text: line });
    } else if (tables && line.includes("|") && isTableRule(next)) {
      let end = index + 2;
      while (lines[end]?.includes("|") && !HEADING.test(lines[end] ?? "")) end++;
      for (const block of tableBlocks([line, ...lines.slice(index + 2, end)].map(tableRow))) blocks.push(block);
      index = lines[end]?.trim() === "" ? end : end - 1;
    } else if (UNDERLINE.test(next) && /^[\p{L}\p{N}]/u.test(line) && !lines[index - 1]?.trim()) {
      blocks.push({ kind: "heading", level: next.includes("=") ? 1 : 2, title: line.trim(), text: line + next });
      index++;
    } else {
      blocks.push({ kind: "prose", text: line });
    }
  }
  return blocks;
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
  return { number: index + 1, cells: splitCells(line).map((text) => cell(plain(text), index === 0)) };
}

function splitCells(line: string): string[] {
  return line
    .trim()
    .replace(/^\||(?<!\\)\|$/g, "")
    .split(/(?<!\\)\|/);
}
