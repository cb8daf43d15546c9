import { type ChildNode, type Element, isTag, isText } from "domhandler";
import { DomUtils } from "htmlparser2";
import { mathMlText } from "./equations.js";

export const BLOCK_TAGS = new Set(
  `address article aside blockquote body button caption center dd details dialog div dl dt fieldset figcaption figure
   footer form h1 h2 h3 h4 h5 h6 header hr legend li main nav ol p pre section summary table td th tr ul`.split(/\s+/),
);
export const INVISIBLE = /[\u00ad\u200b]/g;
const NO_VALUE = /^(?:hidden|password|submit|button|reset|image|file)$/;

/** What is seen of an element that is not simply its children's text: a box, a filled field, an equation. */
export function replacement(element: Element): string | undefined {
  const { name, attribs } = element;
  const type = attribs.type?.toLowerCase() ?? "";
  if (name === "br") return "\n";
  if (name === "svg") return "";
  if (name === "math") return mathMlText(element);
  if (name === "input" && (type === "checkbox" || type === "radio")) return "checked" in attribs ? " ☒ " : " ☐ ";
  if (name === "input") return NO_VALUE.test(type) ? "" : ` ${attribs.value ?? ""} `;
  if (name !== "select") return undefined;
  // The first choice shows by default, but nobody chose it.
  const chosen = DomUtils.findAll((option) => "selected" in option.attribs, element.children);
  return ` ${chosen.map((option) => DomUtils.textContent(option)).join(", ")} `;
}

/** Without a mark, 10<sup>3</sup> would read as 103. */
export function inlineMark(element: Element): string {
  const { role, "aria-checked": checked } = element.attribs;
  if (checked && /^(?:checkbox|radio|switch)$/.test(role ?? "")) return checked === "true" ? " ☒ " : " ☐ ";
  if (element.name === "textarea") return " ";
  return element.name === "sup" && /^[-−]?\d/.test(DomUtils.textContent(element)) ? "^" : "";
}

export function flatText(node: ChildNode): string {
  if (isText(node)) return node.data.replace(INVISIBLE, "");
  if (!isTag(node)) return "";
  let text = replacement(node);
  if (text !== undefined) return text;
  text = inlineMark(node);
  for (const child of node.children) {
    const isBlock = isTag(child) && BLOCK_TAGS.has(child.name);
    text += isBlock ? `${text.endsWith("\n") ? "" : "\n"}${flatText(child).replace(/\n?$/, "\n")}` : flatText(child);
  }
  return text;
}
