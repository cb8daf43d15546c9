import { CFB } from "@e965/xlsx";
import { decodeAs } from "../code-pages.js";
import { bufferOf, encrypted, type SourceFile, unreadable } from "../reader.js";

/** Formatting, as the operand of each property by its code. [MS-DOC] calls the codes "sprms". */
export type Properties = Map<number, Buffer>;

/** A stretch of text with one look, inside one paragraph. */
export interface Run {
  text: string;
  /** Of its first character, in the document's text. */
  position: number;
  character: Properties;
  /** Counts only for the run that ends its paragraph. */
  paragraph: Properties;
}

export interface DocFile {
  /** A structure in the table stream, by its place in the header's list of them. */
  structure(index: number, options?: { toEnd: boolean }): Buffer;
  /** The stream where form fields, and properties too long for their page, are kept. */
  data: Buffer;
  /** Where a part of the text begins and ends: the body is 0, footnotes 1, endnotes 5 and text boxes 6. */
  part(index: number): [start: number, end: number];
  runs(start: number, end: number): Run[];
}

interface Stretch {
  end: number;
  properties: Properties;
}

/** A paragraph's style is no property, but is given this one's code to travel with them. */
export const STYLE = 0x4600;
const TABLE_DEFINITION = 0xd608;
const LONG_PROPERTIES = 0x6646;
const OPERAND_BYTES = [1, 1, 2, 4, 2, 2, 0, 3];
const PAGE_BYTES = 512;
const [CHARACTER_PAGES, PARAGRAPH_PAGES, PIECES] = [12, 13, 33];
const NONE: Properties = new Map();

/** Opens a file of Word 97 to 2003, as [MS-DOC] describes it. */
export function openDoc(file: SourceFile): DocFile {
  const container = CFB.read(bufferOf(file), { type: "buffer" });
  const stream = (name: string): Buffer => Buffer.from(CFB.find(container, `/${name}`)?.content ?? []);
  const main = stream("WordDocument");
  if (stream("EncryptedPackage").length > 0) throw encrypted(file);
  if (main.length === 0) throw new Error("it holds no Word document");
  if (main.readUInt16LE(2) < 0xc0) throw unreadable(file, "is from Word 95 or before. Open it and save it as DOCX.");
  const flags = main.readUInt16LE(10);
  if (flags & 0x100) throw encrypted(file);
  const [table, data] = [stream(flags & 0x200 ? "1Table" : "0Table"), stream("Data")];
  const structure: DocFile["structure"] = (index, options) => {
    const [start, length] = [main.readUInt32LE(154 + 8 * index), main.readUInt32LE(158 + 8 * index)];
    return table.subarray(start, options?.toEnd && length > 0 ? undefined : start + length);
  };
  const characters = stretches(main, structure(CHARACTER_PAGES), 1, (page, at) =>
    propertiesOf(page.subarray(at + 1, at + 1 + page.readUInt8(at))),
  );
  const paragraphs = stretches(main, structure(PARAGRAPH_PAGES), 13, (page, at) => paragraphProperties(page, at, data));
  const pieces = piecesOf(structure(PIECES));

  function part(index: number): [number, number] {
    const lengths = Array.from({ length: index + 1 }, (_, each) => main.readUInt32LE(76 + 4 * each));
    const end = lengths.reduce((sum, length) => sum + length);
    return [end - (lengths.at(-1) ?? 0), end];
  }

  function runs(start: number, end: number): Run[] {
    const found: Run[] = [];
    for (const piece of pieces) {
      for (let position = Math.max(start, piece.start); position < Math.min(end, piece.end); ) {
        const offset = piece.offset + (position - piece.start) * piece.width;
        const [character, paragraph] = [stretchAt(characters, offset), stretchAt(paragraphs, offset)];
        const length = Math.min(
          Math.ceil((Math.min(character.end, paragraph.end) - offset) / piece.width),
          Math.min(end, piece.end) - position,
        );
        const bytes = main.subarray(offset, offset + length * piece.width);
        if (bytes.length < length * piece.width) throw new Error("a part of its text is missing");
        const text = piece.width === 2 ? bytes.toString("utf16le") : decodeAs(bytes, "windows-1252");
        found.push({ text, position, character: character.properties, paragraph: paragraph.properties });
        position += length;
      }
    }
    return found;
  }

  return { structure, data, part, runs };
}

export function propertiesOf(bytes: Buffer): Properties {
  const properties: Properties = new Map();
  for (let at = 0; at + 2 < bytes.length; ) {
    const code = bytes.readUInt16LE(at);
    const fixed = OPERAND_BYTES[code >> 13];
    const start = at + (fixed ? 2 : code === TABLE_DEFINITION ? 4 : 3);
    at = start + (fixed || (code === TABLE_DEFINITION ? bytes.readUInt16LE(at + 2) - 1 : bytes.readUInt8(at + 2)));
    properties.set(code, bytes.subarray(start, at));
  }
  return properties;
}

export function numberOf(properties: Properties, code: number): number | undefined {
  const operand = properties.get(code);
  return operand?.length ? operand.readUIntLE(0, Math.min(operand.length, 4)) : undefined;
}

/** The positions that begin a list of `size`-byte entries, which has one position more than it has entries. */
export function positionsOf(list: Buffer, size: number): number[] {
  return Array.from({ length: list.length && (list.length - 4) / (4 + size) + 1 }, (_, index) =>
    list.readUInt32LE(4 * index),
  );
}

/** The text lies in pieces, each of one or two bytes to a character. */
function piecesOf(bytes: Buffer): { start: number; end: number; offset: number; width: number }[] {
  const COMPRESSED = 0x40000000;
  let at = 0;
  while (bytes[at] === 1) at += 3 + bytes.readUInt16LE(at + 1);
  const list = bytes.subarray(at + 5, at + 5 + bytes.readUInt32LE(at + 1));
  const positions = positionsOf(list, 8);
  return positions.slice(1).map((end, index) => {
    const offset = list.readUInt32LE(4 * positions.length + 8 * index + 2);
    const place = offset & COMPRESSED ? { offset: (offset - COMPRESSED) / 2, width: 1 } : { offset, width: 2 };
    return { start: positions[index] ?? 0, end, ...place };
  });
}

/** Formatting is kept in pages, each of which lists offsets in the file, and then where to find their properties. */
function stretches(
  main: Buffer,
  list: Buffer,
  entryBytes: number,
  read: (page: Buffer, at: number) => Properties,
): Stretch[] {
  const bounds = positionsOf(list, 4);
  return bounds.slice(1).flatMap((_, index) => {
    const page = main.subarray(PAGE_BYTES * list.readUInt32LE(4 * (bounds.length + index))).subarray(0, PAGE_BYTES);
    const count = page.readUInt8(PAGE_BYTES - 1);
    return Array.from({ length: count }, (_, entry) => {
      const at = 2 * page.readUInt8(4 * (count + 1) + entryBytes * entry);
      return { end: page.readUInt32LE(4 * (entry + 1)), properties: at ? read(page, at) : NONE };
    });
  });
}

function paragraphProperties(page: Buffer, at: number, data: Buffer): Properties {
  const words = page.readUInt8(at);
  const bytes = words
    ? page.subarray(at + 1, at + 2 * words)
    : page.subarray(at + 2, at + 2 + 2 * page.readUInt8(at + 1));
  const own = propertiesOf(bytes.subarray(2));
  const far = numberOf(own, LONG_PROPERTIES);
  const properties = far === undefined ? own : propertiesOf(data.subarray(far + 2, far + 2 + data.readUInt16LE(far)));
  return properties.set(STYLE, bytes.subarray(0, 2));
}

function stretchAt(all: Stretch[], offset: number): Stretch {
  let [low, high] = [0, all.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((all[middle]?.end ?? 0) > offset) high = middle;
    else low = middle + 1;
  }
  return all[low] ?? { end: Infinity, properties: NONE };
}
