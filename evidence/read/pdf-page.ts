import { type Annotation, filledRuns, isComment, isShown, struckAreas } from "./pdf-annotations.js";
import { type Layers, type PdfPage, readDrawing } from "./pdf-drawing.js";
import { areaOf, compose, IDENTITY, type Matrix, moved, place, upright } from "./pdf-geometry.js";
import type { Glyph } from "./pdf-glyphs.js";
import { LEFT_OUT, type PageContent, type Run } from "./pdf-lines.js";
import { drawnBoxes, rulesOf, seenGlyphs, wordsOf } from "./pdf-seen.js";
import { namesOnEnd } from "./pdf-sideways.js";
import { taggedCells } from "./pdf-tags.js";

export interface ReadPage extends PageContent {
  /** What the page has that was left out, or that could not be looked at. */
  doubts: ("hidden" | "comment" | "undrawn")[];
  /** The share of the page that its largest picture covers. */
  pictured?: number;
  /** Its text is what some program's OCR laid over a scan. */
  overlaid?: boolean;
}

/** Tags, and a second pass over the text, treble the time that a page takes, which a long file cannot spare. */
const [LONG_FILE, FEW_GLYPHS] = [100, 500];

/** What a person sees on a page, once it is turned so that most of its text is upright. */
export async function readPage(page: PdfPage, layers: Layers, pageCount: number): Promise<ReadPage> {
  const { width, height, transform } = page.getViewport({ scale: 1 });
  const toPage = compose(IDENTITY, transform);
  const drawing = await readDrawing(page, layers);
  const plain = pageCount <= LONG_FILE || drawing.glyphs.length < FEW_GLYPHS ? await plainRuns(page, toPage) : [];
  const annotations = ((await page.getAnnotations()) as Annotation[]).filter(isShown);
  const cells = pageCount <= LONG_FILE ? await taggedCells(page) : new Map();
  page.cleanup();
  // pdf.js stops drawing at the first thing that it cannot understand, but may still find the text after it.
  if (count(drawing.glyphs) < 0.8 * count(plain)) return { runs: plain, height, doubts: ["undrawn"] };
  const seen = seenGlyphs(drawing);
  const [most = [], ...others] = [0, 1, 2, 3]
    .map((turn) => seen.filter((glyph) => glyph.turn === turn))
    .sort((a, b) => b.length - a.length);
  const [rules, struck] = [rulesOf(drawing.shapes), struckAreas(annotations, toPage)];
  const turned = (glyphs: Glyph[]): Matrix => upright(glyphs[0]?.turn ?? 0, width, height);
  const words = (glyphs: Glyph[]): Run[] =>
    wordsOf(
      glyphs,
      turned(glyphs),
      rules.map((rule) => moved(rule, turned(glyphs))),
      { struckAreas: struck, cells },
    );
  const runs = words(most);
  const filled = filledRuns(annotations, toPage, turned(most), runs);
  const sideways = others.map((glyphs) => {
    const turn = glyphs[0]?.turn ?? 0;
    const back = turn % 2 ? upright(4 - turn, height, width) : upright(turn, width, height);
    return turn % 2 === (most[0]?.turn ?? 0) % 2
      ? { names: [], rest: words(glyphs) }
      : namesOnEnd(words(glyphs), compose(turned(most), back));
  });
  const doubts: ReadPage["doubts"] = [];
  if (seen.length < drawing.glyphs.length || seen.some(({ text }) => text === LEFT_OUT)) doubts.push("hidden");
  if (annotations.some(isComment)) doubts.push("comment");
  return {
    runs: [
      ...runs,
      ...sideways.flatMap(({ names }) => names),
      ...filled,
      ...boxesBeside(drawnBoxes(drawing.shapes, turned(most)), runs, filled),
    ],
    rules: rules.map((rule) => moved(rule, turned(most))),
    height: (most[0]?.turn ?? 0) % 2 ? width : height,
    sideways: [...sideways.map(({ rest }) => rest), slanted(seen.filter(({ turn }) => turn < 0))].filter(
      (found) => found.length > 0,
    ),
    doubts,
    pictured:
      drawing.shapes.reduce((most, { color, box }) => (color ? most : Math.max(most, areaOf(box))), 0) /
      (width * height),
    overlaid: seen.some(({ ink, text }) => ink.blank && text.trim()),
  };
}

/** A square is a box to tick only if words follow it. One that holds a typed mark takes its state from that. */
function boxesBeside(squares: Run[], runs: Run[], filled: Run[]): Run[] {
  return squares.flatMap((square) => {
    const level = ({ y }: Run): boolean => Math.abs(y - square.y) < 0.5 * square.size;
    const inside = (run: Run): boolean => level(run) && run.x > square.x - 3 && run.x < square.x + square.width - 2;
    const typed = runs.find(inside);
    if (typed && /^[xX✓✔✗✘] ?$/.test(typed.text)) typed.text = "☒ ";
    const label = runs.find((run) => level(run) && run.x > square.x && run.x < square.x + 3 * square.width);
    return label && !typed && !filled.some(inside) ? [{ ...square, y: label.y, size: label.size }] : [];
  });
}

/** A stamp or a watermark across the page, as one line. */
function slanted(glyphs: Glyph[]): Run[] {
  const [first] = glyphs;
  const text = glyphs.map(({ text, origin: [x, y], size }, index) => {
    const before = glyphs[index - 1];
    return before && Math.hypot(x - before.origin[0], y - before.origin[1]) > before.width + 0.2 * size
      ? ` ${text}`
      : text;
  });
  return first ? [{ text: text.join(""), x: 0, y: 0, width: first.size * text.length, size: first.size }] : [];
}

async function plainRuns(page: PdfPage, toPage: Matrix): Promise<Run[]> {
  const { items } = await page.getTextContent({ disableNormalization: true });
  return items.flatMap((item): Run[] => {
    if (!("str" in item) || !item.str.trim()) return [];
    const [, , skew = 0, scale = 0, left = 0, bottom = 0]: number[] = item.transform;
    const [x, y] = place(toPage, left, bottom);
    return [{ text: item.str, x, y, width: item.width, size: Math.hypot(skew, scale) }];
  });
}

function count(texts: { text: string }[]): number {
  return texts.reduce((sum, { text }) => sum + text.replace(/\s/g, "").length, 0);
}
