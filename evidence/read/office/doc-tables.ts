import { type DocFile, type Properties, propertiesOf } from "./doc-file.js";
import { bullet, numeralLike, symbols } from "./marks.js";

export interface Style {
  name: string;
  character: Properties;
  paragraph: Properties;
}

interface ListLevel {
  start: number;
  format: number;
  /** Such as "\0.\1)", where each of the lowest codes stands for the number of that level. */
  pattern: string;
}

const [STYLES, FONTS, LISTS, LIST_USES] = [1, 15, 73, 74];
const NUMERALS = ["1", "I", "i", "A", "a"];
const [BULLET, UNNUMBERED] = [23, 255];

/** Each style by its number, with what it takes from the style that it is based on. */
export function readStyles(doc: DocFile): (index: number | undefined) => Style {
  const bytes = doc.structure(STYLES);
  const own: (Style & { base: number })[] = [];
  for (let index = 0, at = 2 + bytes.readUInt16LE(0); index < bytes.readUInt16LE(2); index++) {
    const entry = bytes.subarray(at + 2, at + 2 + bytes.readUInt16LE(at));
    at += 2 + entry.length;
    if (entry.length > 0) own[index] = styleOf(entry, bytes.readUInt16LE(4));
  }
  const resolved = new Map<number | undefined, Style>();
  return function resolve(index): Style {
    const style = own[index ?? -1] ?? { name: "", base: -1, character: new Map(), paragraph: new Map() };
    if (!resolved.has(index)) {
      // Entered first, so that a style that is based on itself ends.
      resolved.set(index, style);
      const base = resolve(style.base);
      const inherit = (kind: "character" | "paragraph"): Properties => new Map([...base[kind], ...style[kind]]);
      resolved.set(index, { name: style.name, character: inherit("character"), paragraph: inherit("paragraph") });
    }
    return resolved.get(index) ?? style;
  };
}

function styleOf(entry: Buffer, nameAt: number): Style & { base: number } {
  const [kind, base, builtIn] = [entry.readUInt16LE(2) & 15, entry.readUInt16LE(2) >> 4, entry.readUInt16LE(0) & 0xfff];
  const written = countedText(entry, nameAt);
  let at = nameAt + 4 + 2 * written.length;
  const next = (): Buffer => {
    const bytes = at + 2 <= entry.length ? entry.subarray(at + 2, at + 2 + entry.readUInt16LE(at)) : Buffer.alloc(0);
    at += 2 + bytes.length + (bytes.length % 2);
    return bytes;
  };
  // Unlike its later formats, Word here stores a built-in style's name in the writer's language.
  const name = builtIn >= 1 && builtIn <= 9 ? `heading ${builtIn}` : builtIn === 62 ? "title" : written;
  const paragraph = kind === 1 ? propertiesOf(next().subarray(2)) : new Map();
  return { name, base, paragraph, character: kind <= 2 ? propertiesOf(next()) : new Map() };
}

export function readFonts(doc: DocFile): string[] {
  const bytes = doc.structure(FONTS);
  const names: string[] = [];
  for (let at = 4; at < bytes.length; at += 1 + bytes.readUInt8(at)) {
    names.push(bytes.toString("utf16le", at + 40, at + 1 + bytes.readUInt8(at)).split("\0")[0] ?? "");
  }
  return names;
}

/** Gives the next number of a list, for each of its paragraphs in turn. */
export function readLists(doc: DocFile): (use: number, level: number) => string | undefined {
  const lists = listsOf(doc.structure(LISTS, { toEnd: true }));
  const uses = usesOf(doc.structure(LIST_USES));
  const counts = new Map<number, number[]>();
  return (index, level) => {
    const use = uses[index - 1];
    const levels = use && lists.get(use.list)?.map((each, at) => use.levels.get(at) ?? each);
    const own = levels?.[level];
    if (!use || !levels || !own) return undefined;
    if (own.format === BULLET) return bullet(symbols(own.pattern, "Wingdings"));
    const numbers = counts.get(use.list)?.slice(0, level + 1) ?? [];
    numbers[level] = use.restarts.get(level) ?? (numbers[level] ?? own.start - 1) + 1;
    use.restarts.delete(level);
    counts.set(use.list, numbers);
    return Array.from(own.pattern, (character) => {
      const [shown, at] = [levels[character.charCodeAt(0)], character.charCodeAt(0)];
      if (!shown) return character;
      return shown.format === UNNUMBERED ? "" : numeralLike(NUMERALS[shown.format] ?? "1", numbers[at] ?? shown.start);
    }).join("");
  };
}

/** The levels follow the lists, past the length that the header gives. */
function listsOf(bytes: Buffer): Map<number, ListLevel[]> {
  const count = bytes.length > 0 ? bytes.readUInt16LE(0) : 0;
  const cursor = { bytes, at: 2 + 28 * count };
  return new Map(
    Array.from({ length: count }, (_, index) => {
      const length = bytes.readUInt8(2 + 28 * index + 26) & 1 ? 1 : 9;
      return [bytes.readUInt32LE(2 + 28 * index), Array.from({ length }, () => nextLevel(cursor))];
    }),
  );
}

function usesOf(bytes: Buffer): { list: number; restarts: Map<number, number>; levels: Map<number, ListLevel> }[] {
  const count = bytes.length > 0 ? bytes.readUInt32LE(0) : 0;
  const cursor = { bytes, at: 4 + 16 * count };
  return Array.from({ length: count }, (_, index) => {
    const use = { list: bytes.readUInt32LE(4 + 16 * index), restarts: new Map(), levels: new Map() };
    cursor.at += 4;
    for (let left = bytes.readUInt8(4 + 16 * index + 12); left > 0; left--) {
      const [start, flags] = [bytes.readInt32LE(cursor.at), bytes.readUInt8(cursor.at + 4)];
      cursor.at += 8;
      if (flags & 0x20) use.levels.set(flags & 15, nextLevel(cursor));
      if (flags & 0x10) use.restarts.set(flags & 15, use.levels.get(flags & 15)?.start ?? start);
    }
    return use;
  });
}

function nextLevel(cursor: { bytes: Buffer; at: number }): ListLevel {
  const { bytes, at } = cursor;
  const patternAt = at + 28 + bytes.readUInt8(at + 24) + bytes.readUInt8(at + 25);
  const pattern = countedText(bytes, patternAt);
  cursor.at = patternAt + 2 + 2 * pattern.length;
  return { start: bytes.readInt32LE(at), format: bytes.readUInt8(at + 4), pattern };
}

export function countedText(bytes: Buffer, at: number): string {
  return bytes.toString("utf16le", at + 2, at + 2 + 2 * bytes.readUInt16LE(at));
}
