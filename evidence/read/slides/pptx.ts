import { posix } from "node:path";
import type { Element } from "domhandler";
import { child, descendants, elements, localName } from "../markup/xml-tree.js";
import { EMBEDDED_OBJECT, type ParsedDocument, type SourceFile, type Warn } from "../reader.js";
import { openPackage, type Package, resolvePart } from "../zip.js";
import { type Box, deckDocument, type Shape, type Slide } from "./deck.js";
import { chartHtml, isTrue, tableHtml, textHtml } from "./drawing-text.js";

/** A part of the file, and the parts that it links to, by the link's id or by its type. */
interface Part {
  root: Element;
  linked(key: string | undefined): Promise<Part | undefined>;
}

const RUNNING = new Set(["ftr", "hdr", "dt", "sldNum", "sldImg"]);

export async function readPptx(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const deck = await openPart(await openPackage(file, warn), "ppt/presentation.xml", new Map());
  if (!deck) throw new Error("it holds no presentation");
  const slides: Slide[] = [];
  for (const [index, entry] of elements(child(deck.root, "sldIdLst")).entries()) {
    const slide = await deck.linked(linkOf(entry, "id"));
    if (!slide) throw new Error(`slide ${index + 1} is missing`);
    const hidden = !isTrue(slide.root.attribs.show ?? "1");
    const notes = descendants((await slide.linked("notesSlide"))?.root, "sp").filter(
      (shape) => !RUNNING.has(placeholder(shape)?.type ?? ""),
    );
    slides.push({
      hidden,
      shapes: hidden ? [] : await shapesOf(slide, warn),
      notes: notes.map((shape) => textHtml(child(shape, "txBody"))).join(""),
    });
  }
  const size = child(deck.root, "sldSz")?.attribs;
  return [deckDocument(slides, size && { x: 0, y: 0, width: Number(size.cx), height: Number(size.cy) }, warn)];
}

async function shapesOf(slide: Part, warn: Warn): Promise<Shape[]> {
  const layout = await slide.linked("slideLayout");
  const master = await layout?.linked("slideMaster");

  async function read(shape: Element): Promise<Shape[]> {
    const kind = localName(shape);
    if (kind === "AlternateContent") return readAll(elements(shape)[0]);
    const own = placeholder(shape);
    if (isTrue(child(elements(shape)[0], "cNvPr")?.attribs.hidden) || RUNNING.has(own?.type ?? "")) return [];
    if (kind === "grpSp")
      return (await readAll(shape)).map((each) => ({ ...each, box: each.box && outOfGroup(each.box, shape) }));
    if (kind === "graphicFrame")
      return [{ html: await frameHtml(shape, slide, warn), box: boxOf(child(shape, "xfrm")) }];
    if (kind !== "sp") return [];
    const isTitle = /title$/i.test(own?.type ?? "") && own?.type !== "subTitle";
    const like = (part: Part | undefined, key: string, value: string | undefined): Element | undefined =>
      own && value ? descendants(part?.root, "sp").find((each) => placeholder(each)?.[key] === value) : undefined;
    const parents = [
      like(layout, "idx", own?.idx) ?? like(layout, "type", own?.type),
      like(master, "type", isTitle ? "title" : "body"),
    ];
    const masterStyle = own && child(master?.root, "txStyles", isTitle ? "titleStyle" : "bodyStyle");
    const html = textHtml(child(shape, "txBody"), [
      ...parents.map((each) => child(each, "txBody", "lstStyle")),
      masterStyle,
    ]);
    return [
      { html, isTitle, box: [shape, ...parents].map((each) => boxOf(child(each, "spPr", "xfrm"))).find(Boolean) },
    ];
  }

  async function readAll(parent: Element | undefined): Promise<Shape[]> {
    return (await Promise.all(elements(parent).map(read))).flat();
  }

  return readAll(child(slide.root, "cSld", "spTree"));
}

/** A frame holds a table, a chart, a SmartArt diagram or another program's object. */
async function frameHtml(frame: Element, slide: Part, warn: Warn): Promise<string> {
  const [content] = descendants(frame, "tbl", "chart", "relIds");
  if (!content) warn(EMBEDDED_OBJECT);
  if (!content) return "";
  if (localName(content) === "tbl") return tableHtml(content);
  const part = await slide.linked(linkOf(content, "id") ?? linkOf(content, "dm"));
  if (localName(content) === "relIds")
    return descendants(part?.root, "pt")
      .map((point) => textHtml(child(point, "t")))
      .join("");
  const { SSF } = await import("@e965/xlsx");
  return chartHtml(part?.root, (value, format) => {
    if (!value || Number.isNaN(Number(value)) || format === "General")
      return value.length > 15 && Number(value) ? String(Number(Number(value).toPrecision(15))) : value;
    return SSF.format(SSF.is_date(format) && /d/i.test(format) ? "yyyy-mm-dd" : format, Number(value)).trim();
  });
}

/** `opened` keeps the layouts and masters, which many slides share. */
async function openPart(files: Package, path: string, opened: Map<string, Part>): Promise<Part | undefined> {
  if (opened.has(path)) return opened.get(path);
  const root = await files.xml(path);
  if (!root) return undefined;
  const links = elements(await files.xml(posix.join(posix.dirname(path), "_rels", `${posix.basename(path)}.rels`)));
  const part: Part = {
    root,
    async linked(key) {
      const link = links.find(({ attribs }) => attribs.Id === key || attribs.Type?.endsWith(`/${key}`));
      return link && openPart(files, resolvePart(path, link.attribs.Target), opened);
    },
  };
  if (/^sld(?:Layout|Master)$/.test(localName(root))) opened.set(path, part);
  return part;
}

/** An element may have an `id` of its own beside the `r:id` of its link. */
function linkOf({ attribs }: Element, name: string): string | undefined {
  return Object.entries(attribs).find(([key]) => key.endsWith(`:${name}`))?.[1];
}

function placeholder(shape: Element): Record<string, string> | undefined {
  return child(elements(shape)[0], "nvPr", "ph")?.attribs;
}

function boxOf(transform: Element | undefined, offset = "off", extent = "ext"): Box | undefined {
  const [at, size] = [child(transform, offset)?.attribs, child(transform, extent)?.attribs];
  return at && size && { x: Number(at.x), y: Number(at.y), width: Number(size.cx), height: Number(size.cy) };
}

/** A group's members are placed on a scale of its own. */
function outOfGroup(box: Box, group: Element): Box {
  const transform = child(group, "grpSpPr", "xfrm");
  const [outer, inner] = [boxOf(transform), boxOf(transform, "chOff", "chExt")];
  if (!outer || !inner?.width || !inner.height) return box;
  const [across, down] = [outer.width / inner.width, outer.height / inner.height];
  return {
    x: outer.x + (box.x - inner.x) * across,
    y: outer.y + (box.y - inner.y) * down,
    width: box.width * across,
    height: box.height * down,
  };
}
