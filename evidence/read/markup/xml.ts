import { type ChildNode, type Element, isTag } from "domhandler";
import { DomUtils } from "htmlparser2";
import { type Block, heading, layOut, oneLine, paragraph, row } from "../blocks.js";
import { type ParsedDocument, type SourceFile, unreadable, type Warn } from "../reader.js";
import { elements, localName, parseXml } from "./xml-tree.js";

type Field = [name: string, value: string];

/** Past this many fields an element is a part of the file rather than one record. */
const MOST_FIELDS = 40;
const LONGEST_VALUE = 300;
const STRUCK = new Set(["del", "s", "strike"]);
const NAMESPACE = /^(?:xmlns|xsi:|xml:)/;

/** A record becomes a row of named values. What holds records or running text becomes a heading over them. */
export async function readXml(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const root = await parseXml(file, warn);
  const namespaces = Object.values(root.attribs).join(" ");
  if (localName(root) === "html") return (await import("../html.js")).readHtml(file, warn);
  if (namespaces.includes("office:spreadsheet") && localName(root) === "Workbook") {
    return (await import("../office/by-content.js")).readExcelFile(file, warn);
  }
  if (/2003\/wordml|2006\/xmlPackage/.test(namespaces)) {
    throw unreadable(file, "is a Word document saved as XML. Open it and save it as DOCX.");
  }
  const blocks: Block[] = [];
  addPart(root, 1, blocks);
  return [{ ...layOut(blocks), title: titleOf(root) && textOf(titleOf(root)) }];
}

function addPart(part: Element, level: number, blocks: Block[]): void {
  const title = titleOf(part);
  const attributes = attributesOf(part, "");
  const label = attributes.find(([name]) => name === "name")?.[1] ?? attributes[0]?.[1] ?? "";
  const head = heading(level, title ? textOf(title) : `${localName(part)} ${label}`.trim());
  const afterGap = (block: Block): void => {
    if (blocks.at(-1)?.kind === "row") blocks.push({ kind: "prose", text: "\n" });
    blocks.push(block);
  };
  let headed = false;
  let rows = 0;
  const add = (block: Block): void => {
    if (!headed) afterGap(head);
    headed = true;
    if (block.kind === "row") blocks.push(block);
    else afterGap(block);
  };
  add(attributes.length > 0 ? row(++rows, attributes) : { kind: "prose", text: "" });
  if (hasText(part)) {
    add(paragraph(textOf(part)));
    return;
  }
  const listed = listedName(part);
  for (const element of elements(part).filter((each) => each !== title && !isStruck(each))) {
    if (isProse(element)) add(paragraph(textOf(element)));
    else if (isRecord(element)) {
      const fields = fieldsOf(element, localName(element) === listed && !hasText(element) ? "" : localName(element));
      if (fields.length > 0) add(row(++rows, fields));
    } else {
      addPart(element, level + 1, blocks);
      // What follows belongs to this part again, not to the one inside it.
      headed = false;
    }
  }
}

/** The items of a list need not repeat their name. Any other name, such as `billing` beside `shipping`, tells values apart. */
function listedName(part: Element): string | undefined {
  const seen = new Set<string>();
  const repeated = new Set(
    elements(part)
      .map(localName)
      .filter((name) => seen.size === seen.add(name).size),
  );
  return repeated.size === 1 ? [...repeated][0] : undefined;
}

function isRecord(element: Element): boolean {
  if (DomUtils.existsOne(isProse, element.children)) return false;
  const records = elements(element).filter((each) => fieldsOf(each, "").length > 1);
  const isList = new Set(records.map(localName)).size < records.length;
  return !isList && records.every(isRecord) && (records.length === 0 || fieldsOf(element, "").length <= MOST_FIELDS);
}

/** Text with markup inside it, a long text, or a paragraph by the name that DocBook, DITA and JATS give one. */
function isProse(element: Element): boolean {
  if (/^(?:p|para|simpara)$/.test(localName(element)) && Object.keys(element.attribs).length === 0) return true;
  return hasText(element) && (elements(element).length > 0 || textOf(element).length > LONGEST_VALUE);
}

function fieldsOf(element: Element, path: string): Field[] {
  if (isStruck(element)) return [];
  const own: Field[] = hasText(element) ? [[path, textOf(element)]] : [];
  const inner = elements(element).flatMap((each) => fieldsOf(each, join(path, localName(each))));
  return [...own, ...attributesOf(element, path), ...inner];
}

function attributesOf({ attribs }: Element, path: string): Field[] {
  return Object.entries(attribs).flatMap(([name, value]): Field[] =>
    NAMESPACE.test(name) || !value.trim() ? [] : [[join(path, localName({ name })), oneLine(value)]],
  );
}

function titleOf(element: Element): Element | undefined {
  return elements(element, "title").find(hasText);
}

function hasText({ children }: Element): boolean {
  return children.some((node) => !isTag(node) && DomUtils.textContent(node).trim());
}

/** `<s>` is also the name of a sentence, or of any short field, so it must stand inside text. */
function isStruck(element: Element): boolean {
  const { parent, attribs } = element;
  if (attribs.revisionflag === "deleted" || attribs.role === "strikethrough") return true;
  return STRUCK.has(localName(element)) && parent !== null && isTag(parent) && hasText(parent);
}

function textOf(element: Element | undefined): string {
  const text = (node: ChildNode): string => {
    if (!isTag(node)) return DomUtils.textContent(node);
    return isStruck(node) ? "" : node.children.map(text).join(hasText(node) ? "" : " ") || " ";
  };
  return element ? oneLine(text(element)) : "";
}

function join(path: string, name: string): string {
  return path ? `${path}.${name}` : name;
}
