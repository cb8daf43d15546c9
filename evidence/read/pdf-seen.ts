import type { Drawing, Shape } from "./pdf-drawing.js";
import { type Box, holds, type Matrix, moved, type Point, place } from "./pdf-geometry.js";
import type { Glyph } from "./pdf-glyphs.js";
import { LEFT_OUT, type Run } from "./pdf-lines.js";
import type { TaggedCell } from "./pdf-tags.js";

const THIN = 2.5;
const BAND = 20;
const RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}]/u;

/** The glyphs that leave a mark which stays in sight. Unseen text over a picture is what OCR has read in a scan. */
export function seenGlyphs({ glyphs, shapes }: Drawing): Glyph[] {
  const fillsAt = byHeight(
    shapes.map((shape, depth) => ({ ...shape, depth })).filter(({ filled, box }) => filled && !isThin(box)),
  );
  const blanks = glyphs.filter(({ ink }) => ink.blank).length;
  return glyphs.flatMap((glyph) => {
    const { text, middle, size, ink } = glyph;
    if (!text.trim()) return [glyph];
    const here = fillsAt(middle).filter(({ box }) => holds(box, middle));
    if (size < 1.5 || !holds(grown(ink.clip, 0.3 * size), middle)) return [];
    if (ink.blank) return blanks > glyphs.length / 2 && here.some(({ color }) => color === undefined) ? [glyph] : [];
    const covers = ({ depth, opaque, isRectangle, box }: (typeof here)[number]): boolean =>
      depth >= ink.depth && opaque && isRectangle && Math.min(box.right - box.left, box.bottom - box.top) > 0.6 * size;
    if (here.some(covers)) return [];
    const behind = here.findLast(({ depth }) => depth < ink.depth);
    const plain = !behind || (behind.opaque && behind.isRectangle);
    return [plain && isSameColor(ink.color, behind?.color ?? "#ffffff") ? { ...glyph, text: LEFT_OUT } : glyph];
  });
}

/** The straight lines of a page, whether they were stroked or filled. */
export function rulesOf(shapes: Shape[]): Box[] {
  return shapes
    .flatMap(({ box, edges, stroked, color }) => {
      if (color === "#ffffff" && !stroked) return [];
      return isThin(box) ? [box] : stroked ? edges : [];
    })
    .filter(({ left, top, right, bottom }) => right >= left && bottom >= top && right - left + (bottom - top) > 3);
}

/** Small squares that are drawn and not typed, each ticked if a mark is drawn inside it. */
export function drawnBoxes(shapes: Shape[], matrix: Matrix): Run[] {
  const small = shapes.filter(({ box }) => box.right - box.left <= 16 && box.bottom - box.top <= 16);
  if (small.length > 1000) return [];
  return small.flatMap((square) => {
    const { left, right, top, bottom } = moved(square.box, matrix);
    const side = right - left;
    if (side < 6 || Math.abs(bottom - top - side) > 1) return [];
    const hollow = square.stroked && (!square.filled || square.color === "#ffffff");
    const ticked = small.some(({ box, isRectangle, color, edges }) => {
      const inside = holds(grown(square.box, -1), [(box.left + box.right) / 2, (box.top + box.bottom) / 2]);
      const shows = color !== (square.filled ? square.color : "#ffffff");
      return inside && shows && (box.right - box.left < side - 2 || (!isRectangle && edges.length < 3));
    });
    // A filled square with no mark in it is a bullet, or the key to a chart.
    if (square.edges.length < 3 || !(hollow || (ticked && square.color !== "#ffffff"))) return [];
    return [{ text: ticked ? "☒" : "☐", x: left, y: bottom - 0.15 * side, width: side, size: side }];
  });
}

/** Words, from the glyphs that run one way, without those that a line strikes through. `matrix` sets them upright. */
export function wordsOf(
  glyphs: Glyph[],
  matrix: Matrix,
  rules: Box[],
  { struckAreas, cells }: { struckAreas: Box[]; cells: Map<number, TaggedCell> },
): Run[] {
  const placed = glyphs.map((glyph) => ({ glyph, at: place(matrix, ...glyph.origin) }));
  const struck = struckGlyphs(placed, rules);
  const words: Run[] = [];
  let last: (typeof placed)[number] | undefined;
  for (const current of placed) {
    const {
      glyph,
      at: [x, y],
    } = current;
    const { size, bold, width } = glyph;
    const word = words.at(-1);
    // Bold type is sometimes made by drawing twice.
    const again = last?.glyph.text === glyph.text && Math.hypot(x - last.at[0], y - last.at[1]) < 0.3 * width;
    if (again) continue;
    last = current;
    const withdrawn = struck.has(glyph) || struckAreas.some((area) => holds(area, glyph.middle));
    const text = withdrawn && glyph.text.trim() ? LEFT_OUT : lettersOf(glyph);
    const cell = cells.get(glyph.ink.mark ?? -1);
    const gap = word ? x - word.x - word.width : 0;
    const alike =
      word &&
      Math.abs(y - word.y) < 0.1 * size &&
      Math.abs(size - word.size) < 0.05 * size &&
      word.bold === bold &&
      word.cell === cell;
    if (!text.trim()) {
      if (word && text && width > 0.05 * size && !word.text.endsWith(" ")) word.text += " ";
    } else if (alike && !word.text.endsWith(" ") && gap < 0.15 * size && gap > -0.6 * size) {
      word.text += text;
      word.width = Math.max(word.width, x + width - word.x);
    } else words.push({ text, x, y, width, size, bold, cell });
  }
  return words;
}

/** Right-to-left text is kept in the order of the page, ligatures too, until its whole line is turned round. */
function lettersOf({ text }: Glyph): string {
  return RIGHT_TO_LEFT.test(text) ? [...text.normalize("NFKC")].reverse().join("") : text.replace(/\p{Cc}/gu, " ");
}

/** A strike runs through the middle of letters and ends with them. A table's rule or a chart's line runs on. */
function struckGlyphs(placed: { glyph: Glyph; at: Point }[], rules: Box[]): Set<Glyph> {
  const level = rules
    .filter(({ top, bottom }) => bottom - top <= THIN)
    .map((box) => ({ box, through: [] as typeof placed }));
  const rulesAt = byHeight(level);
  for (const one of placed) {
    const {
      at: [x, y],
      glyph: { size, width },
    } = one;
    for (const { box, through } of rulesAt([x, y - 0.3 * size])) {
      const height = (y - (box.top + box.bottom) / 2) / size;
      if (height > 0.15 && height < 0.5 && x + width / 2 > box.left && x + width / 2 < box.right) through.push(one);
    }
  }
  return new Set(
    level.flatMap(({ box, through }) => {
      const covered = through.reduce((sum, { glyph }) => sum + glyph.width, 0);
      return covered > 0.6 * (box.right - box.left) ? through.map(({ glyph }) => glyph) : [];
    }),
  );
}

/** Finds the things near a point's height without going through all of them, as a map may have a million. */
function byHeight<T extends { box: Box }>(things: T[]): (point: Point) => T[] {
  const bands = new Map<number, T[]>();
  for (const thing of things) {
    const last = Math.min(thing.box.bottom + 5, 15_000) / BAND;
    for (let band = Math.floor(Math.max(thing.box.top - 5, 0) / BAND); band <= last; band++) {
      if (!bands.get(band)?.push(thing)) bands.set(band, [thing]);
    }
  }
  return ([, y]) => bands.get(Math.floor(y / BAND)) ?? [];
}

function isThin({ left, top, right, bottom }: Box): boolean {
  return right - left <= THIN || bottom - top <= THIN;
}

function grown({ left, top, right, bottom }: Box, by: number): Box {
  return { left: left - by, top: top - by, right: right + by, bottom: bottom + by };
}

function isSameColor(one: string | undefined, other: string): boolean {
  const channel = (color: string, at: number): number => Number.parseInt(color.slice(at, at + 2), 16);
  return one !== undefined && [1, 3, 5].every((at) => Math.abs(channel(one, at) - channel(other, at)) < 8);
}
