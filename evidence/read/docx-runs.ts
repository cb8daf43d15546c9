import type { Element } from "domhandler";
import { DomUtils } from "htmlparser2";
import { property, type Styles } from "./docx-styles.js";
import { officeMathText } from "./equations.js";
import { symbols } from "./office/marks.js";
import type { Warn } from "./reader.js";
import { childAt, childrenOf, descendants, isOn } from "./xml-elements.js";

export interface ParagraphText {
  text: string;
  bold: boolean;
  /** The contents of the text boxes that are anchored in it. */
  boxes: Element[];
}

interface Field {
  instruction: string;
  inResult: boolean;
  filled: boolean;
}

export interface RunContext {
  styles: Styles;
  warn: Warn;
  /** The mark of a footnote or an endnote, which is then listed. */
  noteMark(kind: string, id: string): string;
}

const CHARACTERS: Record<string, string> = { tab: " ", ptab: " ", br: "\n", cr: "\n", noBreakHyphen: "-" };
const WITHDRAWN = new Set(["del", "moveFrom", "rt"]);
/** Fields that show a value. Others only mark a place, for an index or a link. */
const VALUE_FIELD =
  /^\s*(=|(?:REF|DOCPROPERTY|DOCVARIABLE|MERGEFIELD|DATE|SEQ|IF|INCLUDETEXT|AUTONUM\w*|LISTNUM|EQ)\b)/i;

/** Reads paragraphs in order, since a field may begin in one and end in another. */
export function createRunReader({ styles, warn, noteMark }: RunContext): (paragraph: Element) => ParagraphText {
  const fields: Field[] = [];

  function endField(field: Field | undefined): void {
    const kind = field && !field.filled && VALUE_FIELD.exec(field.instruction)?.[1];
    if (kind) warn(`has a field (${kind}) with no saved value. Open the file, update its fields and save it again.`);
  }

  return (paragraph) => {
    const found: ParagraphText = { text: "", bold: true, boxes: [] };

    function write(text: string, bold = true): void {
      if (fields.some(({ inResult }) => !inResult)) return;
      for (const field of fields) field.filled ||= text !== "";
      if (fields.some(({ instruction }) => /^\s*TOC\b/.test(instruction))) return;
      found.text += text;
      found.bold &&= bold || !text.trim();
    }

    function readRun(run: Element): void {
      const looks = styles.ofRun(childAt(run, "rPr"), paragraph);
      const has = (name: string): boolean => isOn(property(looks, name));
      const hidden = has("vanish") || isWhiteOnWhite(looks, paragraph, styles);
      const shown = !hidden && !has("strike") && !has("dstrike");
      for (const child of childrenOf(run)) {
        const field = fields.at(-1);
        const type = child.attribs.fldCharType;
        if (type === "begin") {
          if (shown) write(formValue(childAt(child, "ffData")));
          fields.push({ instruction: "", inResult: false, filled: false });
        } else if (type === "end") endField(fields.pop());
        else if (type && field) field.inResult = true;
        else if (child.name === "instrText" && field) field.instruction += DomUtils.textContent(child);
        else if (shown) write(contentOf(child, looks), has("b"));
        else if (field) field.filled = true;
        if (hidden && child.name === "t" && /\S/.test(DomUtils.textContent(child))) {
          warn("has hidden text, which was left out. If it should be read, make it visible.");
        }
      }
    }

    function contentOf(child: Element, looks: Element[]): string {
      const { name, attribs } = child;
      if (name === "t") {
        const text = symbols(DomUtils.textContent(child), property(looks, "rFonts")?.attribs.ascii ?? "");
        // Without a mark, 10 cubed would read as 103. A number may be split over several runs.
        const raised =
          property(looks, "vertAlign")?.attribs.val === "superscript" ||
          Number(property(looks, "position")?.attribs.val) > 4;
        return raised && /^[-−]?\d/.test(text) && !/\^[-−]?\d*$/.test(found.text.slice(-8)) ? `^${text}` : text;
      }
      if (name === "sym")
        return symbols(String.fromCharCode(Number.parseInt(attribs.char ?? "20", 16)), attribs.font ?? "");
      if (name === "footnoteReference" || name === "endnoteReference")
        return noteMark(name.replace("Reference", ""), attribs.id ?? "");
      if (name === "ruby") visit(child);
      else if (["drawing", "pict", "object", "AlternateContent"].includes(name)) readDrawing(child);
      return CHARACTERS[name] ?? "";
    }

    function readDrawing(element: Element): void {
      // A shape is saved twice, for new programs and for old ones.
      const drawing = childAt(element, "Choice") ?? element;
      const boxes = descendants(drawing, "txbxContent");
      found.boxes.push(...boxes);
      if (DomUtils.existsOne(({ name }) => ["chart", "relIds", "OLEObject"].includes(name), drawing.children)) {
        warn("has a chart, a diagram or an embedded object, whose values were not read. Add them as text or a table.");
      }
    }

    function visit(parent: Element): void {
      for (const child of childrenOf(parent)) {
        if (child.name === "r") readRun(child);
        else if (child.name === "oMath" || child.name === "oMathPara") write(officeMathText(child));
        else if (child.name === "AlternateContent") visit(childrenOf(child)[0] ?? child);
        else if (child.name === "sdt" && childAt(child, "sdtPr", "checkbox")) {
          write(isOn(childAt(child, "sdtPr", "checkbox", "checked")) ? " ☒ " : " ☐ ");
        } else if (child.name === "fldSimple") {
          fields.push({ instruction: child.attribs.instr ?? "", inResult: true, filled: false });
          visit(child);
          endField(fields.pop());
        } else if (!WITHDRAWN.has(child.name) && !child.name.endsWith("Pr") && !isPlaceholder(child)) visit(child);
      }
    }

    visit(paragraph);
    return found;
  };
}

/** A control that nobody filled in shows a prompt, which is not its value. */
export function isPlaceholder(element: Element): boolean {
  return element.name === "sdt" && isOn(childAt(element, "sdtPr", "showingPlcHdr"));
}

/** The older kind of form keeps its ticks and choices beside the text, not in it. */
function formValue(data: Element | undefined): string {
  const [box, list] = [childAt(data, "checkBox"), childAt(data, "ddList")];
  if (box) return isOn(childAt(box, "checked") ?? childAt(box, "default")) ? " ☒ " : " ☐ ";
  const chosen = Number((childAt(list, "result") ?? childAt(list, "default"))?.attribs.val ?? 0);
  return childrenOf(list, "listEntry")[chosen]?.attribs.val ?? "";
}

/** Only in the body of a page with no colour, where no cell or shape can lie behind the text. */
function isWhiteOnWhite(looks: Element[], paragraph: Element, styles: Styles): boolean {
  if (property(looks, "color")?.attribs.val?.toUpperCase() !== "FFFFFF" || property(looks, "highlight")) return false;
  const body = paragraph.parent;
  if (!body || body !== childAt(body.parent ?? undefined, "body") || childAt(body.parent ?? undefined, "background"))
    return false;
  const fill = property([...looks, ...styles.ofParagraph(paragraph)], "shd")?.attribs.fill ?? "auto";
  return /^(?:auto|ffffff)$/i.test(fill) && styles.headingLevel(paragraph) === undefined;
}
