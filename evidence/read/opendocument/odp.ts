import type { Element } from "domhandler";
import { attribute, child, elements, localName } from "../markup/xml-tree.js";
import type { ParsedDocument, SourceFile, Warn } from "../reader.js";
import { type Box, deckDocument, type Shape, type Slide } from "../slides/deck.js";
import { lookOf, openDocument } from "./open.js";
import { createTextWriter } from "./text.js";

const RUNNING = new Set(["footer", "header", "date-time", "page-number", "page"]);
const POINTS: Record<string, number> = { cm: 72 / 2.54, mm: 72 / 25.4, in: 72, pt: 1, pc: 12, px: 0.75 };

export async function readOdp(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const document = await openDocument(file, "presentation", warn);
  const { html } = createTextWriter(document, warn);

  function shapesOf(parent: Element | undefined): Shape[] {
    return elements(parent).flatMap((shape): Shape[] => {
      const role = attribute(shape, "class") ?? "";
      const isShown =
        !/^(?:none|printer)$/.test(attribute(shape, "display") ?? "") && attribute(shape, "placeholder") !== "true";
      if (!shape.name.startsWith("draw:") || RUNNING.has(role) || !isShown) return [];
      if (/^[ga]$/.test(localName(shape))) return shapesOf(shape);
      const look = lookOf(document, attribute(shape, "style-name"), {});
      return [{ html: html(shape, look), box: boxOf(shape), isTitle: role === "title" }];
    });
  }

  const slides = elements(document.body, "page").map((page): Slide => {
    const hidden = document.property(attribute(page, "style-name"), "presentation:visibility") === "hidden";
    const notes = shapesOf(child(page, "notes")).map((shape) => shape.html);
    return { hidden, shapes: hidden ? [] : shapesOf(page), notes: notes.join("") };
  });
  // Notes and handouts have page layouts too. Taking the largest loses nothing that is seen.
  const longest = (name: string): number =>
    Math.max(
      ...document
        .definitions("page-layout")
        .map((layout) => points(child(layout, "page-layout-properties"), name) || 0),
    );
  const [width, height] = [longest("page-width"), longest("page-height")];
  return [deckDocument(slides, width > 0 && height > 0 ? { x: 0, y: 0, width, height } : undefined, warn)];
}

/** A shape that is turned is placed by a transformation instead. */
function boxOf(shape: Element): Box | undefined {
  const box = {
    x: points(shape, "x"),
    y: points(shape, "y"),
    width: points(shape, "width"),
    height: points(shape, "height"),
  };
  return Object.values(box).some(Number.isNaN) ? undefined : box;
}

function points(element: Element | undefined, name: string): number {
  const length = attribute(element, name) ?? "";
  return Number.parseFloat(length) * (POINTS[length.slice(-2)] ?? Number.NaN);
}
