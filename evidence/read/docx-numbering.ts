import type { Element, ParentNode } from "domhandler";
import { property, type Styles } from "./docx-styles.js";
import { numeral } from "./numerals.js";
import { bullet, symbols } from "./office/marks.js";
import type { Warn } from "./reader.js";
import { childAt, childrenOf, descendants, isOn } from "./xml-elements.js";

const LEVELS = 9;

/**
 * Counts paragraphs as Word does, and gives what stands before each: "4.2", "(b)", "Article III" or a bullet. Lists
 * that share a definition share their counters, so one that is resumed goes on, until an override starts it again.
 */
export function createNumbering(
  root: ParentNode | undefined,
  styles: Styles,
  warn: Warn,
): (paragraph: Element) => string {
  const lists = new Map(descendants(root, "num").map((list) => [list.attribs.numId, list]));
  const definitions = new Map(descendants(root, "abstractNum").map((one) => [one.attribs.abstractNumId, one]));
  const counters = new Map<Element | undefined, (number | undefined)[]>();
  const restarted = new Set<Element>();
  const value = (parent: Element | undefined, ...path: [string, ...string[]]): string | undefined =>
    childAt(parent, ...path)?.attribs.val;

  function definitionOf(list: Element | undefined): Element | undefined {
    const own = definitions.get(value(list, "abstractNumId"));
    const linked = lists.get(value(styles.chain(value(own, "numStyleLink"))[0], "pPr", "numPr", "numId"));
    return definitions.get(value(linked, "abstractNumId")) ?? own;
  }

  return (paragraph) => {
    const properties = styles.ofParagraph(paragraph);
    const list = lists.get(property(properties, "numPr", "numId")?.attribs.val);
    if (!list) return "";
    const definition = definitionOf(list);
    const at = (parent: Element | undefined, name: string, depth: number): Element | undefined =>
      childrenOf(parent, name).find(({ attribs }) => Number(attribs.ilvl) === depth);
    const levelAt = (depth: number): Element | undefined =>
      childAt(at(list, "lvlOverride", depth), "lvl") ?? at(definition, "lvl", depth);
    const startAt = (depth: number): number =>
      Number(value(at(list, "lvlOverride", depth), "startOverride") ?? value(levelAt(depth), "start") ?? 1);
    const style = value(paragraph, "pPr", "pStyle");
    const tied = childrenOf(definition, "lvl").find((one) => style && value(one, "pStyle") === style)?.attribs.ilvl;
    const depth = Math.min(Number(property(properties, "numPr", "ilvl")?.attribs.val ?? tied) || 0, LEVELS - 1);
    const level = levelAt(depth);
    const counts = counters.get(definition) ?? [];
    counters.set(definition, counts);
    const override = at(list, "lvlOverride", depth);
    if (override && childAt(override, "startOverride") && !restarted.has(override)) {
      restarted.add(override);
      counts[depth] = undefined;
    }
    for (let above = 0; above < depth; above++) counts[above] ??= startAt(above);
    counts[depth] = (counts[depth] ?? startAt(depth) - 1) + 1;
    for (let below = depth + 1; below < LEVELS; below++) {
      if (depth < Number(value(levelAt(below), "lvlRestart") ?? LEVELS)) counts[below] = undefined;
    }
    const pattern = value(level, "lvlText") ?? "";
    if (value(level, "numFmt") === "bullet")
      return bullet(symbols(pattern, childAt(level, "rPr", "rFonts")?.attribs.ascii));
    return pattern.replace(/%([1-9])/g, (_, digit: string) => {
      const format = isOn(childAt(level, "isLgl")) ? undefined : value(levelAt(Number(digit) - 1), "numFmt");
      return written(counts[Number(digit) - 1] ?? startAt(Number(digit) - 1), format ?? "decimal", warn);
    });
  };
}

function written(number: number, format: string, warn: Warn): string {
  const letterCase = format.startsWith("upper") ? "upper" : "lower";
  if (format === "none" || format === "bullet") return "";
  if (format === "decimalZero") return String(number).padStart(2, "0");
  if (format.endsWith("Roman")) return numeral(number, `${letterCase}-roman`);
  // After z, Word counts aa, bb, cc.
  if (format.endsWith("Letter") && number > 0 && number < 1000) {
    return numeral(((number - 1) % 26) + 1, `${letterCase}-alpha`).repeat(Math.ceil(number / 26));
  }
  if (!format.startsWith("decimal")) warn(`numbers a list in the style "${format}", which was written in digits.`);
  return String(number);
}
