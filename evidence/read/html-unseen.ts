import { type ChildNode, type Element, isTag, isText } from "domhandler";
import { DomUtils } from "htmlparser2";
import { type Style, stylesOf } from "./html-styles.js";
import type { Warn } from "./reader.js";

/** What an element hands down to the text inside it. */
interface Look {
  struck?: boolean;
  invisible?: boolean;
  tiny?: boolean;
  color?: string;
  background?: string;
}

const NEVER_SHOWN = new Set(
  "script style template title iframe noscript datalist rp annotation annotation-xml".split(" "),
);
const STRUCK = new Set(["del", "s", "strike"]);
const ZERO = /^0*\.?0+[a-z%]*$/;
const OFF_SCREEN = /^-\d{4}|^-\d{3}r?em/;

/**
 * Takes out what a browser would not show, and what it would strike through. What a click shows, such as a tab or a
 * folded answer, is content. Styles that bear on reading are left on the elements as `data-bold` and `data-list`.
 */
export function removeUnseen(nodes: ChildNode[], warn?: Warn): ChildNode[] {
  const styleOf = stylesOf(nodes);
  const opened = openedByClick(nodes);
  let hidText = false;

  function shown(node: ChildNode, outer: Look): boolean {
    const blank = Boolean(outer.invisible || outer.tiny || (outer.color && outer.color === outer.background));
    if (isText(node)) hidText ||= blank && /\S/.test(node.data);
    if (isText(node)) return !(blank || outer.struck) || !node.data.trim();
    if (!isTag(node) || NEVER_SHOWN.has(node.name)) return false;
    const style = styleOf(node);
    const folded = isFolded(node, opened);
    if (!folded && isHidden(node, style)) {
      hidText ||= /\S/.test(DomUtils.textContent(node));
      return false;
    }
    if (/^(?:bold|[6-9]00)/.test(style["font-weight"] ?? "")) node.attribs["data-bold"] = "";
    if (style["list-style-type"]) node.attribs["data-list"] = style["list-style-type"];
    const look = lookOf(node, folded ? { ...style, visibility: undefined, opacity: undefined } : style, outer);
    // The element itself stays, since a struck cell still has its column and a struck item its number.
    verdicts.push([node, node.children.filter((child) => shown(child, look))]);
    return !(look.struck || look.invisible) || !["input", "img"].includes(node.name);
  }

  // Selectors look at an element's siblings, so nothing is taken out until all are judged.
  const verdicts: [Element, ChildNode[]][] = [];
  const kept = nodes.filter((node) => shown(node, { background: "#ffffff" }));
  for (const [element, children] of verdicts) element.children = children;
  if (hidText) warn?.("has hidden text, which was left out. If it should be read, make it visible.");
  return kept;
}

function isHidden({ name, attribs }: Element, style: Style): boolean {
  // A page that is hidden as a whole waits for a script to show it.
  if (name === "html" || name === "body") return false;
  if (style.display ? style.display === "none" : "hidden" in attribs || (name === "dialog" && !("open" in attribs))) {
    return true;
  }
  const clipped = ZERO.test(style["max-height"] ?? "") && style.overflow === "hidden";
  return clipped || OFF_SCREEN.test(style.left ?? "") || OFF_SCREEN.test(style["text-indent"] ?? "");
}

function lookOf({ name, attribs }: Element, style: Style, outer: Look): Look {
  const size = style["font-size"];
  const whole = name === "html" || name === "body";
  const background = style.background ?? attribs.bgcolor ?? attribs.background;
  const unseen = style.visibility ? /hidden|collapse/.test(style.visibility) : outer.invisible;
  const fadesIn = style.animation ?? style.transition;
  // A class may have its colours in a style sheet that is not at hand.
  const known = attribs.class === undefined ? outer : {};
  return {
    struck: outer.struck || (style["text-decoration"]?.includes("line-through") ?? STRUCK.has(name)),
    invisible: !whole && (unseen || (!fadesIn && ZERO.test(style.opacity ?? "")) || style.color === "transparent"),
    tiny: size ? ZERO.test(size) : outer.tiny,
    color: hex(style.color ?? attribs.color) ?? (name === "a" ? undefined : known.color),
    background: hex(background) ?? known.background,
  };
}

function hex(color: string | undefined): string | undefined {
  const plain = color?.toLowerCase().replace(/\s/g, "");
  return plain?.replace(/^(?:white|rgb\(255,255,255\))$/, "#fff").replace(/^#(\w)(\w)(\w)$/, "#$1$1$2$2$3$3");
}

function openedByClick(nodes: ChildNode[]): Set<string> {
  const targets = DomUtils.findAll(() => true, nodes).flatMap(({ attribs }) => [
    ...(attribs["aria-controls"]?.split(" ") ?? []),
    ...[attribs.href, attribs["data-target"], attribs["data-bs-target"]].flatMap(
      (to) => /^#(.+)/.exec(to ?? "")?.[1] ?? [],
    ),
  ]);
  return new Set(targets);
}

function isFolded(element: Element, opened: Set<string>): boolean {
  const { role = "", hidden, id = "" } = element.attribs;
  if (role === "tabpanel" || role === "region" || hidden === "until-found") return true;
  if (element.name === "dialog" || role.endsWith("dialog") || role === "alert") return false;
  const before = DomUtils.prevElementSibling(element);
  return opened.has(id) || (before !== null && (before.name === "button" || "aria-expanded" in before.attribs));
}
