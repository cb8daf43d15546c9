import { type Block, heading, labelled, layOut, listed } from "../blocks.js";
import { blocksOfHtml, plainText } from "../markup/from-html.js";
import type { ParsedDocument, Warn } from "../reader.js";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Shape {
  html: string;
  box?: Box;
  isTitle?: boolean;
}

export interface Slide {
  hidden: boolean;
  shapes: Shape[];
  notes: string;
}

const LONGEST_TITLE = 100;

/** Each slide's title governs its text. What lies wholly beside the slide is never shown, and is left out. */
export function deckDocument(slides: Slide[], page: Box | undefined, warn: Warn): ParsedDocument {
  const hidden = slides.flatMap((slide, index) => (slide.hidden ? [index + 1] : []));
  if (hidden.length > 0) warn(`hides slide ${listed(hidden)}, which was left out. Unhide what should be read.`);
  let deckTitle: string | undefined;
  const blocks = slides.flatMap(({ hidden, shapes: all, notes }, index): Block[] => {
    if (hidden) return [];
    const number = index + 1;
    const shapes = all.filter(({ html, box }) => html && (!box || !page || overlap(box, page)));
    const first = all.find(({ isTitle, html }) => isTitle && html);
    const title = plainText(first?.html ?? "");
    const body = readingOrder(shapes.filter((shape) => shape !== first)).map(({ html }) => html);
    const content = [...blocksOfHtml(body.join("")), ...labelled("Speaker notes", blocksOfHtml(notes))];
    if (!title && content.length === 0) return [];
    if (number === 1) deckTitle = title || undefined;
    const location = `${title && `${title.slice(0, LONGEST_TITLE)}, `}slide ${number}`;
    return [{ ...heading(2, location), text: heading(2, title || `Slide ${number}`).text }, ...content];
  });
  return { ...layOut(blocks), title: deckTitle };
}

/** Shapes are stored as they were drawn. The eye parts them at the widest gap, then reads down or across. */
function readingOrder(shapes: Shape[]): Shape[] {
  const boxes = shapes.flatMap(({ box }) => box ?? []);
  if (shapes.length < 2 || boxes.length < shapes.length) return shapes;
  const [down, across] = [widestGap(boxes, "y", "height"), widestGap(boxes, "x", "width")];
  const [axis, gap] = across.size > down.size ? (["x", across] as const) : (["y", down] as const);
  if (gap.size === -Infinity) return shapes;
  const isBefore = ({ box }: Shape): boolean => (box?.[axis] ?? 0) < gap.end;
  return [...readingOrder(shapes.filter(isBefore)), ...readingOrder(shapes.filter((shape) => !isBefore(shape)))];
}

/** Boxes are drawn loosely, so two that overlap a little still have a gap, of less than nothing. */
function widestGap(boxes: Box[], axis: "x" | "y", extent: "width" | "height"): { size: number; end: number } {
  let widest = { size: -Infinity, end: 0 };
  let reach: number | undefined;
  let previous: number | undefined;
  for (const box of boxes.toSorted((a, b) => a[axis] - b[axis])) {
    const size = box[axis] - (reach ?? Infinity);
    if (box[axis] !== previous && size > widest.size && size > -box[extent] / 2) widest = { size, end: box[axis] };
    reach = Math.max(reach ?? -Infinity, box[axis] + box[extent]);
    previous = box[axis];
  }
  return widest;
}

function overlap(box: Box, page: Box): boolean {
  return box.x < page.width && box.y < page.height && box.x + box.width >= 0 && box.y + box.height >= 0;
}
