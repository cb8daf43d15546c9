import type { Element } from "domhandler";
import { attribute, child, elements, localName } from "../markup/xml-tree.js";
import { bullet, numeralLike, symbols } from "../office/marks.js";
import type { OpenDocument } from "./open.js";

/** How a list numbers its items, and the number that each of its levels has reached. */
export interface Numbering {
  style?: Element;
  numbers: number[];
}

export interface Lists {
  /** The numbering of an outermost list: a new one, or that of the list that it goes on with. */
  begin(list: Element): Numbering;
  /** That of headings. */
  outline: Numbering;
}

export function createLists({ definitions }: OpenDocument): Lists {
  const styles = new Map(definitions("list-style").map((style) => [attribute(style, "name"), style]));
  const outline = { style: definitions("outline-style")[0], numbers: [] };
  const byId = new Map<string | undefined, Numbering>();
  const byStyle = new Map<string | undefined, Numbering>();

  function begin(list: Element): Numbering {
    const [name, id, follows] = ["style-name", "id", "continue-list"].map((key) => attribute(list, key));
    if (name && name === attribute(outline.style, "name")) return outline;
    const earlier = follows
      ? byId.get(follows)
      : attribute(list, "continue-numbering") === "true"
        ? byStyle.get(name)
        : undefined;
    const numbering = { style: styles.get(name), numbers: earlier?.numbers ?? [] };
    byId.set(id, numbering);
    byStyle.set(name, numbering);
    return numbering;
  }

  return { begin, outline };
}

/** Counts one more item at a level, from 1, and gives what is shown before it. */
export function nextMarker({ style, numbers }: Numbering, level: number, start: string | undefined): string {
  const levelStyle = (wanted: number): Element | undefined =>
    elements(style).find((each) => attribute(each, "level") === String(wanted));
  const first = (wanted: number): number => Number(attribute(levelStyle(wanted), "start-value") ?? 1);
  const own = levelStyle(level);
  numbers.splice(level);
  for (let at = 1; at < level; at++) numbers[at - 1] ??= first(at);
  numbers[level - 1] = start ? Number(start) : (numbers[level - 1] ?? first(level) - 1) + 1;
  if (!own) return style && localName(style) === "outline-style" ? "" : "-";
  if (/bullet|image/.test(localName(own))) {
    const look = child(own, "text-properties");
    const font = (attribute(look, "font-name") ?? attribute(look, "font-family"))?.replace(/'|(?<=\p{L})\d+$/gu, "");
    return bullet(symbols(attribute(own, "bullet-char") ?? "", font));
  }
  const shown = numbers.map((number, at) => {
    const sample = attribute(levelStyle(at + 1), "num-format");
    return sample ? numeralLike(sample, number) : "";
  });
  const pattern = attribute(own, "num-list-format");
  if (pattern) return pattern.replace(/%(\d+)%/g, (_, at: string) => shown[Number(at) - 1] ?? "").trim();
  const levels = shown.slice(-Number(attribute(own, "display-levels") ?? 1)).filter(Boolean);
  return `${attribute(own, "num-prefix") ?? ""}${levels.join(".")}${attribute(own, "num-suffix") ?? ""}`.trim();
}
