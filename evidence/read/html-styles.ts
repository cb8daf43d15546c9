import { compile } from "css-select";
import type { AnyNode, ChildNode, Element } from "domhandler";
import { DomUtils } from "htmlparser2";
import type { AtRule, Container, Document } from "postcss";
import parseCss from "postcss-safe-parser";

/** An element's own values of the few properties that decide whether, and how, its text is seen. */
export type Style = Record<string, string | undefined>;

interface Declaration {
  property: string;
  value: string;
  weight: number;
}

const PROPERTY =
  /^(?:display|visibility|opacity|animation|transition|font-size|font-weight|text-decoration|color|background|max-height|overflow|left|text-indent|list-style-type)$/;
const ALIASES: Record<string, string> = {
  "text-decoration-line": "text-decoration",
  "background-color": "background",
  "background-image": "background",
  "overflow-y": "overflow",
  "list-style": "list-style-type",
};
const [INLINE, IMPORTANT] = [1e6, 1e7];
/** What the commonest frameworks mean by these classes, for a page whose style sheets are in other files. */
const LINKED = `.hidden:not([class*=":"]), .d-none:not([class*=" d-"]:not([class$=d-none])), .is-hidden { display: none }
  .line-through, .text-decoration-line-through { text-decoration: line-through }`;

/** Applies a page's own style sheets and attributes, as a wide screen would. Nothing is fetched. */
export function stylesOf(nodes: ChildNode[]): (element: Element) => Style {
  const rules: { matches: (element: Element) => boolean; declarations: Declaration[] }[] = [];
  const linked = DomUtils.existsOne(({ name, attribs }) => name === "link" && attribs.rel === "stylesheet", nodes);
  const sheets = DomUtils.findAll(({ name, attribs }) => name === "style" && onScreen(attribs.media ?? ""), nodes);
  for (const sheet of [linked ? LINKED : "", ...sheets.map((found) => DomUtils.textContent(found))]) {
    parseCss(sheet.replace(/<!--|-->/g, "")).walkRules((rule) => {
      if (!applies(rule.parent) || declarationsOf(rule, 0).length === 0) return;
      for (const selector of rule.selectors) {
        const matches = compiled(selector);
        if (matches) rules.push({ matches, declarations: declarationsOf(rule, specificity(selector)) });
      }
    });
  }
  return (element) => {
    const { style } = element.attribs;
    const declarations = [
      ...rules.flatMap((rule) => (rule.matches(element) ? rule.declarations : [])),
      ...(style ? declarationsOf(parseCss(style), INLINE) : []),
    ];
    return Object.fromEntries(declarations.sort((a, b) => a.weight - b.weight).map((one) => [one.property, one.value]));
  };
}

function declarationsOf({ nodes = [] }: Container | Document, weight: number): Declaration[] {
  return nodes.flatMap((node) => {
    if (node.type !== "decl") return [];
    const property = ALIASES[node.prop.toLowerCase()] ?? node.prop.toLowerCase();
    const value = node.value.toLowerCase().trim();
    return PROPERTY.test(property) ? [{ property, value, weight: weight + (node.important ? IMPORTANT : 0) }] : [];
  });
}

function applies(parent: Container | Document | undefined): boolean {
  if (!parent || parent.type === "root") return true;
  const { name, params } = parent as AtRule;
  const holds = name === "media" ? onScreen(params) : name === "layer" || name === "supports";
  return holds && applies(parent.parent as Container | undefined);
}

function onScreen(media: string): boolean {
  return media.split(",").some((query) => !/print|speech|max-|not |prefers-|portrait|</i.test(query));
}

/** Undefined for a selector that no element at rest can match, such as that of a pseudo-element. */
function compiled(selector: string): ((element: Element) => boolean) | undefined {
  try {
    return compile<AnyNode, Element>(selector);
  } catch {
    return undefined;
  }
}

function specificity(selector: string): number {
  const count = (pattern: RegExp): number => selector.match(pattern)?.length ?? 0;
  return 10_000 * count(/#/g) + 100 * count(/[.[]|:(?!not|is|where)/g) + count(/(?:^|[\s>+~])[a-z]/gi);
}
