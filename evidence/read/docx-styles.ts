import type { Element, ParentNode } from "domhandler";
import { headingLevel } from "./office/marks.js";
import { childAt, childrenOf, descendants, isOn } from "./xml-elements.js";

export interface Styles {
  /** A paragraph's own properties, and then those of its style and of the styles that that is based on. */
  ofParagraph(paragraph: Element): Element[];
  /** The same for a run, whose paragraph's style comes last. */
  ofRun(own: Element | undefined, paragraph: Element): Element[];
  headingLevel(paragraph: Element): number | undefined;
  /** Whether it is an entry of a table of contents. */
  isContents(paragraph: Element): boolean;
  /** Whether a table's style sets this part of it apart. */
  setsApart(table: Element, part: "firstRow" | "firstCol"): boolean;
  chain(id: string | undefined): Element[];
}

const LOOK = { firstRow: ["firstRow", 0x20], firstCol: ["firstColumn", 0x80] } as const;

export function readStyles(root: ParentNode | undefined): Styles {
  const byId = new Map(descendants(root, "style").map((style) => [style.attribs.styleId, style]));

  function chain(id: string | undefined): Element[] {
    const found: Element[] = [];
    for (let style = id && byId.get(id); style && !found.includes(style); ) {
      found.push(style);
      style = byId.get(childAt(style, "basedOn")?.attribs.val ?? "");
    }
    return found;
  }

  const styleId = (paragraph: Element): string | undefined => childAt(paragraph, "pPr", "pStyle")?.attribs.val;
  // A built-in style's name is English in every language, and its id is not.
  const nameOf = (paragraph: Element): string =>
    childAt(chain(styleId(paragraph))[0], "name")?.attribs.val ?? styleId(paragraph) ?? "";
  const ofParagraph = (paragraph: Element): Element[] =>
    [paragraph, ...chain(styleId(paragraph))].flatMap((holder) => childAt(holder, "pPr") ?? []);

  return {
    chain,
    ofParagraph,
    ofRun(own, paragraph) {
      const styles = [...chain(childAt(own, "rStyle")?.attribs.val), ...chain(styleId(paragraph))];
      return [...(own ? [own] : []), ...styles.flatMap((style) => childAt(style, "rPr") ?? [])];
    },
    headingLevel(paragraph) {
      const name = nameOf(paragraph);

      const outline = Number(property(ofParagraph(paragraph), "outlineLvl")?.attribs.val ?? 9) + 1;
      const level = headingLevel(name.replace(/(?<=\D\S)(?=\d)/, " ")) ?? outline;
      return level >= 1 && level <= 9 ? Math.min(level, 6) : undefined;
    },
    isContents: (paragraph) => /^toc ?(?:\d|heading)$/i.test(nameOf(paragraph)),
    setsApart(table, part) {
      const look = childAt(table, "tblPr", "tblLook")?.attribs;
      const [name, bit] = LOOK[part];
      const used = look?.[name] ? /^(?:1|true|on)$/.test(look[name]) : Number.parseInt(look?.val ?? "20", 16) & bit;
      const formats = chain(childAt(table, "tblPr", "tblStyle")?.attribs.val).flatMap((style) =>
        childrenOf(style, "tblStylePr"),
      );
      return Boolean(used) && formats.some((one) => one.attribs.type === part && isOn(childAt(one, "rPr", "b")));
    },
  };
}

/** The nearest setting of a property. */
export function property(levels: Element[], name: string, ...rest: string[]): Element | undefined {
  return levels.map((level) => childAt(level, name, ...rest)).find(Boolean);
}
