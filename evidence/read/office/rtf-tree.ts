import { FILE_LIMITS } from "../limits.js";
import { bufferOf, type SourceFile, tooDeep } from "../reader.js";

export interface Control {
  word: string;
  value?: number;
}

export interface Group {
  /** Its first control word, which says what it holds. */
  name?: string;
  /** It began with `\*`: a reader that does not know it should pass over it. */
  optional?: boolean;
  items: Item[];
}

/** A string holds bytes, one to a character, in the code page of the font that is in force. */
export type Item = Control | Group | string;

const TOKEN = /\\([a-zA-Z]+)(-?\d+)? ?|\\'([\da-fA-F]{2})|\\([\s\S])|([{}])|([^\\{}\r\n]+)|[\s\S]/y;

export function parseRtf(file: SourceFile): Group {
  const source = bufferOf(file).toString("latin1");
  const open: Group[] = [];
  const token = new RegExp(TOKEN);
  token.lastIndex = source.indexOf("{");
  for (let match = token.exec(source); match; match = token.exec(source)) {
    const [, word, value, hex, symbol, brace, text] = match;
    const group = open.at(-1) ?? { items: [] };
    const { items } = group;
    const bytes = hex
      ? String.fromCharCode(Number.parseInt(hex, 16))
      : symbol && "\\{}".includes(symbol)
        ? symbol
        : text;
    if (brace === "{") {
      const inner: Group = { items: [] };
      items.push(inner);
      if (open.push(inner) > FILE_LIMITS.nesting) throw tooDeep(file);
    } else if (brace) {
      open.pop();
      if (open.length === 0) return group;
    } else if (bytes) {
      if (group.name === "pict" || group.name === "objdata") continue;
      items.push(typeof items.at(-1) === "string" ? items.pop() + bytes : bytes);
    } else if (word === "bin") token.lastIndex += Math.max(0, Number(value ?? 0));
    else if (symbol === "*") group.optional ||= items.length === 0;
    else if (word ?? symbol) {
      if (items.length === 0) group.name = word;
      items.push({ word: word ?? symbol ?? "", value: value === undefined ? undefined : Number(value) });
    }
  }
  throw new Error("its end is missing");
}

export function isGroup(item: Item): item is Group {
  return typeof item === "object" && "items" in item;
}

export function isControl(item: Item): item is Control {
  return typeof item === "object" && "word" in item;
}

/** The groups of this name, at any depth. */
export function groupsNamed({ items }: Group, name: string): Group[] {
  return items.filter(isGroup).flatMap((group) => (group.name === name ? [group] : groupsNamed(group, name)));
}

export function controlValue({ items }: Group, word: string): number | undefined {
  for (const item of items) {
    const value = isGroup(item)
      ? controlValue(item, word)
      : isControl(item) && item.word === word
        ? (item.value ?? 1)
        : undefined;
    if (value !== undefined) return value;
  }
  return undefined;
}

/** The entries of the table of fonts or of styles. Each ends with its name and a semicolon, in a group or not. */
export function tableEntries(table: Group | undefined): { name: string; entry: Group }[] {
  const entries: { name: string; entry: Group }[] = [];
  let items: Item[] = [];
  for (const item of table?.items.flatMap((each) => (isGroup(each) ? each.items : [each])) ?? []) {
    items.push(item);
    if (typeof item !== "string" || !item.includes(";")) continue;
    entries.push({
      name: items
        .filter((each) => typeof each === "string")
        .join("")
        .replace(/;.*/s, "")
        .trim(),
      entry: { items },
    });
    items = [];
  }
  return entries;
}
