import { type Element, isText } from "domhandler";
import { DomUtils } from "htmlparser2";
import { childAt, childrenOf, isOn } from "./xml-elements.js";

/** MathML on one line. Its text alone would turn a half into 12, and x squared into x2. */
export function mathMlText(element: Element): string {
  const parts = childrenOf(element).map(mathMlText);
  const [first = "", second = "", third = ""] = parts;
  const { open = "(", close = ")" } = element.attribs;
  switch (element.name.replace(/^\w+:/, "")) {
    case "mfrac":
      return `${term(first)}/${term(second)}`;
    case "msup":
    case "mover":
      return `${first}${script("^", second)}`;
    case "msub":
    case "munder":
      return `${first}${script("_", second)}`;
    case "msubsup":
    case "munderover":
      return `${first}${script("_", second)}${script("^", third)} `;
    case "msqrt":
      return `√${term(parts.join(""))}`;
    case "mroot":
      return `${term(first)}^(1/${second})`;
    case "mfenced":
      return `${open}${parts.join(", ")}${close}`;
    case "mtable":
      return parts.join("; ");
    case "mtr":
      return parts.join(", ");
    case "semantics":
      return first;
    case "mphantom":
      return "";
    default:
      return parts.length > 0 ? joined(parts) : DomUtils.textContent(element.children.filter(isText)).trim();
  }
}

/** An equation of Word or PowerPoint on one line, from elements whose names have no prefix. */
export function officeMathText(element: Element | undefined): string {
  if (!element || element.name.endsWith("Pr") || element.name === "del") return "";
  const part = (name: string): string => officeMathText(childAt(element, name));
  const all = (name?: string): string[] => childrenOf(element, name).map(officeMathText);
  const setting = (name: string): string | undefined => childAt(element, `${element.name}Pr`, name)?.attribs.val;
  const scripts = (): string => script("_", part("sub")) + script("^", part("sup"));
  switch (element.name) {
    case "t":
      return DomUtils.textContent(element);
    case "r":
      return childrenOf(element, "rPr").some((own) => isOn(childAt(own, "strike"))) ? "" : all("t").join("");
    case "f":
      return `${term(part("num"))}${setting("type") === "noBar" ? " choose " : "/"}${term(part("den"))}`;
    case "sSup":
    case "sSub":
    case "sSubSup":
      return part("e") + scripts();
    case "sPre":
      return `${scripts()} ${part("e")}`;
    case "rad":
      return part("deg") ? `${term(part("e"))}^(1/${part("deg")})` : `√${term(part("e"))}`;
    case "d":
      return `${setting("begChr") ?? "("}${all("e").join(setting("sepChr") ?? "|")}${setting("endChr") ?? ")"}`;
    case "nary":
      return `${setting("chr") ?? "∫"}${scripts()} ${part("e")}`;
    case "func":
      return `${part("fName")} ${term(part("e"))}`;
    case "limLow":
    case "limUpp":
      return part("e") + script(element.name === "limLow" ? "_" : "^", part("lim"));
    case "acc":
    case "bar":
      return part("e") + (setting("chr") ?? (element.name === "acc" ? "\u0302" : "\u0305"));
    case "m":
    case "eqArr":
    case "oMathPara":
      return all().filter(Boolean).join("; ");
    case "mr":
      return all("e").join(", ");
    default:
      return joined(all());
  }
}

/** A space keeps what follows a fraction or a power out of it, and a whole number apart from its fraction. */
function joined(parts: string[]): string {
  const compound = (text: string): boolean => /[/^_√]/.test(text);
  const touches = (left: string, right: string): boolean =>
    /[\p{L}\p{N})]$/u.test(left) && /^[\p{L}\p{N}(]/u.test(right) && (compound(left) || right.includes("/"));
  return parts
    .filter(Boolean)
    .map((text, at, all) => (touches(all[at - 1] ?? "", text) ? ` ${text}` : text))
    .join("");
}

function script(sign: string, text: string): string {
  return text && sign + term(text);
}

function term(text: string): string {
  return /^(?:\p{L}+|[\p{N}.,]+|.|\([^()]*\))$/u.test(text.trim()) ? text.trim() : `(${text.trim()})`;
}
