import { type ChildNode, type Element, isTag, isText } from "domhandler";
import { mathMlText } from "../equations.js";
import { escapeHtml, paragraphHtml, plainText, runHtml } from "../markup/from-html.js";
import { attribute, child, descendants, elements, localName } from "../markup/xml-tree.js";
import { box, headingLevel, symbols } from "../office/marks.js";
import { EMBEDDED_OBJECT, type Warn } from "../reader.js";
import { createLists, type Numbering, nextMarker } from "./lists.js";
import { lookOf, type OpenDocument, type TextLook } from "./open.js";
import { tableGrid } from "./table-grid.js";

export interface TextWriter {
  /** The paragraphs, lists and tables in an element, or among some. */
  html(parent: Element | Element[], look?: TextLook): string;
  /** The footnotes that have been met. */
  notes: string[];
}

/** Deleted text, comments, descriptions for screen readers, and lists of contents. */
const UNSEEN = new Set(
  `tracked-changes annotation forms desc title table-of-content alphabetical-index illustration-index table-index
   number page-number ruby-text script binary-data image event-listeners`.split(/\s+/),
);
const WHITE_SPACE: Record<string, string> = { s: " ", tab: " ", "line-break": "<br>" };

export function createTextWriter(document: OpenDocument, warn: Warn): TextWriter {
  const lists = createLists(document);
  const notes: string[] = [];
  const controls = new Map(
    descendants(document.body, "form")
      .flatMap((form) => elements(form))
      .map((each) => [attribute(each, "id"), each]),
  );
  // Some writers leave deleted text in place, between two marks.
  const deletions = new Set(
    descendants(document.body, "changed-region")
      .filter((each) => child(each, "deletion"))
      .map((each) => attribute(each, "id")),
  );
  let deleting = 0;
  let marker: string | undefined;

  function html(parent: Element | Element[], look: TextLook = {}): string {
    return (Array.isArray(parent) ? parent : elements(parent)).map((each) => block(each, look)).join("");
  }

  function block(element: Element, outer: TextLook): string {
    const kind = localName(element);
    if (isUnseen(element)) return "";
    if (kind === "p" || kind === "h") return paragraph(element, outer);
    if (kind === "list") return list(element, lists.begin(element), 1, outer);
    if (kind === "table") return table(element, outer);
    if (kind.startsWith("change-")) return inline(element, outer);
    if (kind === "control") return paragraphHtml(inline(element, outer));
    if (kind === "object" || kind === "object-ole") return object(element);
    return html(element, outer);
  }

  function paragraph(element: Element, outer: TextLook): string {
    const style = attribute(element, "style-name");
    const isHeading = localName(element) === "h";
    const styled = document
      .lineage(style)
      .map((each) => headingLevel(attribute(each, "name")?.replaceAll("_20_", " ")));
    const level = isHeading ? Math.min(Number(attribute(element, "outline-level")) || 1, 10) : styled.find(Boolean);
    const numbered =
      isHeading &&
      attribute(element, "is-list-header") !== "true" &&
      document.property(style, "style:list-style-name") !== "";
    const shown =
      marker ?? (numbered && level ? nextMarker(lists.outline, level, attribute(element, "start-value")) : "");
    marker = undefined;
    if (elements(element, "hidden-paragraph").some(isHidden)) return "";
    const look = lookOf(document, style, outer);
    return paragraphHtml(element.children.map((node) => inline(node, look)).join(""), { marker: shown, level });
  }

  function list(element: Element, numbering: Numbering, level: number, look: TextLook): string {
    const items = elements(element, "list-item", "list-header").map((item) => {
      const [first] = elements(item, "p", "h", "list");
      // An item that holds only a list is there to indent it.
      if (first && localName(first) !== "list")
        marker = localName(item) === "list-item" ? nextMarker(numbering, level, attribute(item, "start-value")) : "";
      return elements(item).map((each) =>
        localName(each) === "list" ? list(each, numbering, level + 1, look) : block(each, look),
      );
    });
    return items.flat().join("");
  }

  function table(element: Element, look: TextLook): string {
    const rows = tableGrid(element).map(({ element: { parent }, number, cells }) => {
      const isRepeated = parent !== null && isTag(parent) && localName(parent) === "table-header-rows";
      const tag = isRepeated || (number === 0 && attribute(element, "use-first-row-styles") === "true") ? "th" : "td";
      let next = 0;
      return cells.map(({ cell, column, width, height }) => {
        const gap = "<td></td>".repeat(column - next);
        next = column + 1;
        if (localName(cell) !== "table-cell") return gap;
        // A cell has no headings, and one with a single bullet is no list.
        const content = html(cell, look)
          .replace(/<(\/?)h\d>/g, "<$1p>")
          .replace(/^<p>- (?!.*<p>)/s, (start) => (child(cell, "list") ? "<p>" : start));
        return `${gap}<${tag} colspan=${width} rowspan=${height}>${content}</${tag}>`;
      });
    });
    return `<table>${rows.map((cells) => `<tr>${cells.join("")}</tr>`).join("")}</table>`;
  }

  /** A formula as it was typed, or a chart as the table of its values. */
  function object(element: Element): string {
    const root = document.embedded.get(element);
    const [chart] = descendants(root, "chart");
    if (chart)
      return (
        descendants(chart, "title")
          .map((title) => html(title))
          .join("") +
        descendants(chart, "table")
          .map((each) => table(each, {}))
          .join("")
      );
    if (root && localName(root) === "math") return paragraphHtml(escapeHtml(mathMlText(root)));
    warn(EMBEDDED_OBJECT);
    return "";
  }

  function inline(node: ChildNode, look: TextLook): string {
    const write = (text: string): string => (deleting > 0 ? "" : runHtml(text, look));
    if (isText(node)) return write(symbols(node.data.replace(/\s+/g, " "), look.font));
    if (!isTag(node) || isUnseen(node)) return "";
    const kind = localName(node);
    if (kind.startsWith("change-") && deletions.has(attribute(node, "change-id")))
      deleting += kind === "change-start" ? 1 : -1;
    if (Object.hasOwn(WHITE_SPACE, kind)) return WHITE_SPACE[kind] ?? "";
    if (kind === "control") return write(controlValue(controls.get(attribute(node, "control"))));
    if (kind === "fieldmark") return write(fieldValue(node));
    if (kind === "note") {
      const body = child(node, "note-body");
      return body && !look.withdrawn ? `[${notes.push(html(body))}]` : "";
    }
    if (node.name.startsWith("draw:") && kind !== "a") {
      const inside = look.withdrawn ? "" : html(node);
      return child(node, "object") && !inside.includes("<table>")
        ? write(plainText(inside))
        : inside && `</p>${inside}<p>`;
    }
    const inner = kind === "span" ? lookOf(document, attribute(node, "style-name"), look) : look;
    return node.children.map((each) => inline(each, inner)).join("");
  }

  return { html, notes };
}

function isUnseen(element: Element): boolean {
  const kind = localName(element);
  return (
    (UNSEEN.has(kind) && element.name !== "text:title") || attribute(element, "display") === "none" || isHidden(element)
  );
}

/** Whether a condition hid it when the file was saved. */
function isHidden(element: Element): boolean {
  return attribute(element, "is-hidden") === "true";
}

function controlValue(control: Element | undefined): string {
  if (!control) return "";
  const value = (name: string, of = control): string | undefined =>
    attribute(of, `current-${name}`) ?? attribute(of, name);
  const kind = localName(control);
  if (kind === "listbox")
    return elements(control, "option")
      .filter((option) => value("selected", option) === "true")
      .map((option) => attribute(option, "label"))
      .join(", ");
  if (kind !== "checkbox" && kind !== "radio")
    return kind === "password" || kind === "hidden" ? "" : (value("value") ?? "");
  return `${box(value("state") === "checked" || value("selected") === "true")} ${attribute(control, "label") ?? ""}`;
}

/** The form fields of a document that came from Word. */
function fieldValue(field: Element): string {
  const values = (name: RegExp): (string | undefined)[] =>
    elements(field, "param")
      .filter((each) => name.test(attribute(each, "name") ?? ""))
      .map((each) => attribute(each, "value"));
  if (attribute(field, "type")?.endsWith("CHECKBOX")) return box(values(/Checked/).includes("true"));
  return values(/ListEntry/)[Number(values(/Selected/)[0] ?? 0)] ?? "";
}
