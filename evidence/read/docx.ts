import { posix } from "node:path";
import type { Element, ParentNode } from "domhandler";
import { type Block, heading, layOut, oneLine, paragraph } from "./blocks.js";
import { createNumbering } from "./docx-numbering.js";
import { createRunReader, isPlaceholder } from "./docx-runs.js";
import { readStyles } from "./docx-styles.js";
import { cellsOf, wordGrid } from "./docx-tables.js";
import type { ParsedDocument, SourceFile, Warn } from "./reader.js";
import { tableBlocks } from "./table.js";
import { childAt, childrenOf, descendants, unprefixed } from "./xml-elements.js";
import { openPackage } from "./zip.js";

type Parts = Record<"document" | "styles" | "numbering" | "footnotes" | "endnotes", ParentNode | undefined>;
type WordBlock = Block & { bold?: boolean };

/** A contract's clauses often have a heading's style for the sake of its numbers. */
const LONGEST_HEADING = 160;

/** Reads a document as Word shows it with every tracked change accepted and the comments closed. */
export async function readDocx(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const parts = await readParts(file, warn);
  const body = childAt(parts.document, "body");
  if (!body) throw new Error("it holds no Word document");
  const styles = readStyles(parts.styles);
  const numberOf = createNumbering(parts.numbering, styles, warn);
  const allNotes = new Map(
    [...descendants(parts.footnotes, "footnote"), ...descendants(parts.endnotes, "endnote")].map((note) => [
      `${note.name} ${note.attribs.id}`,
      note,
    ]),
  );
  const notes: Element[] = [];
  const readRuns = createRunReader({ styles, warn, noteMark });

  function noteMark(kind: string, id: string): string {
    const note = allNotes.get(`${kind} ${id}`);
    return note ? `[${notes.push(note)}]` : "";
  }

  function blocksIn(parent: Element): WordBlock[] {
    let carried = "";
    const children = childrenOf(parent);
    return children.flatMap((child, index): WordBlock[] => {
      if (child.name === "tbl") return tableOf(child);
      if (child.name === "altChunk")
        warn("has an inserted file, which was not read. Open the document and save it again.");
      if (child.name === "AlternateContent") return blocksIn(childrenOf(child)[0] ?? child);
      if (child.name !== "p")
        return /^(?:del|moveFrom|\w+Pr)$/.test(child.name) || isPlaceholder(child) ? [] : blocksIn(child);
      const { text, bold, boxes } = readRuns(child);
      // With its mark deleted, a paragraph runs into the next, and has no number of its own.
      const joins = ["del", "moveFrom"].some((name) => childAt(child, "pPr", "rPr", name));
      carried += text;
      if (joins && children[index + 1]?.name === "p") return boxes.flatMap(blocksIn);
      const own = paragraphOf(child, carried, joins ? "" : numberOf(child)).map((block) => ({ ...block, bold }));
      carried = "";
      return [...own, ...boxes.flatMap(blocksIn)];
    });
  }

  function paragraphOf(element: Element, written: string, number: string): Block[] {
    const lines = written
      .replace(/[\u00ad\u200b]/g, "")
      .normalize("NFC")
      .split("\n");
    const text = lines.map(oneLine).filter(Boolean).join("\n");
    if (!text || styles.isContents(element)) return [];
    const numbered = `${number.trim()} ${text}`.trimStart();
    const level = text.length <= LONGEST_HEADING ? styles.headingLevel(element) : undefined;
    return [level ? heading(level, oneLine(numbered)) : paragraph(numbered)];
  }

  function tableOf(table: Element): Block[] {
    const rows = cellsOf(table);
    const holdsTable = rows.flat().some((found) => childAt(found, "tbl"));
    // A frame around some text, or around other tables, has no columns to be named after.
    if (rows.every((cells) => cells.length < 2) || (holdsTable && rows.length < 3))
      return rows.flat().flatMap(blocksIn);
    const grid = wordGrid(table, styles, (found) => {
      const blocks = blocksIn(found);
      const text = blocks.map((block) => (block.kind === "heading" ? block.title : block.text)).join(" ");
      return { text, bold: blocks.every((block) => block.bold || block.kind === "heading") };
    });
    return tableBlocks(grid);
  }

  const blocks = blocksIn(body);
  if (notes.length > 0) blocks.push(heading(1, "Notes"));
  for (const [index, note] of [...notes].entries()) {
    const text = blocksIn(note).map((block) => block.text);
    blocks.push(paragraph(`${index + 1}. ${text.join("").trim()}`));
  }
  return [layOut(blocks)];
}

async function readParts(file: SourceFile, warn: Warn): Promise<Parts> {
  const { xml } = await openPackage(file, warn);
  const parse = async (path: string): Promise<ParentNode | undefined> => {
    const root = await xml(path);
    return root && unprefixed(root);
  };
  const pathOf = (links: ParentNode | undefined, type: string, folder: string, usual: string): string => {
    const target = descendants(links, "Relationship").find(({ attribs }) => attribs.Type?.endsWith(`/${type}`));
    return posix.resolve("/", folder, target?.attribs.Target ?? usual).slice(1);
  };
  const main = pathOf(await parse("_rels/.rels"), "officeDocument", "", "word/document.xml");
  const folder = posix.dirname(main);
  const links = await parse(`${folder}/_rels/${posix.basename(main)}.rels`);
  const part = (type: string): Promise<ParentNode | undefined> => parse(pathOf(links, type, folder, `${type}.xml`));
  return {
    document: await parse(main),
    styles: await part("styles"),
    numbering: await part("numbering"),
    footnotes: await part("footnotes"),
    endnotes: await part("endnotes"),
  };
}
