import { type getDocumentProxy, getResolvedPDFJS } from "unpdf";
import { type Box, boxOf, common, compose, IDENTITY, type Matrix } from "./pdf-geometry.js";
import { type Font, type Glyph, showText, type TextState } from "./pdf-glyphs.js";
import { type Figure, figuresOf, unitSquare } from "./pdf-paths.js";

export type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;
export type PdfPage = Awaited<ReturnType<Pdf["getPage"]>>;
export type Layers = Awaited<ReturnType<Pdf["getOptionalContentConfig"]>>;

export interface Shape extends Figure {
  filled: boolean;
  stroked: boolean;
  /** Undefined for a picture or a pattern. */
  color: string | undefined;
  /** Nothing shows through it. */
  opaque: boolean;
  /** Where pictures are decoded: the picture or its id, and what maps the unit square to its place. */
  image?: { source: unknown; matrix: Matrix };
}

export interface Drawing {
  glyphs: Glyph[];
  shapes: Shape[];
}

interface State extends TextState {
  matrix: Matrix;
  clip: Box;
  /** The clip is not a rectangle, or a mask or a blend lets what lies below show through. */
  sheer: boolean;
  alpha: number;
  fill: string | undefined;
  stroke: string | undefined;
  mode: number;
}

// Without this method, which Node 20 lacks, pdf.js ends a page's drawing at its first font and does not say so.
if (!("transferToFixedLength" in ArrayBuffer.prototype)) {
  Object.defineProperty(ArrayBuffer.prototype, "transferToFixedLength", {
    configurable: true,
    writable: true,
    value(this: ArrayBuffer, length = this.byteLength): ArrayBuffer {
      const copy = new Uint8Array(length);
      copy.set(new Uint8Array(this, 0, Math.min(length, this.byteLength)));
      return copy.buffer;
    },
  });
}

/** Follows a page's drawing, since its text alone tells nothing of colour, weight, rules or what covers what. */
export async function readDrawing(page: PdfPage, layers: Layers): Promise<Drawing> {
  const { OPS, AnnotationMode } = await getResolvedPDFJS();
  const names = new Map(Object.entries(OPS).map(([name, code]) => [code, name]));
  const { fnArray, argsArray } = await page.getOperatorList({ annotationMode: AnnotationMode.DISABLE });
  const { width, height, transform } = page.getViewport({ scale: 1 });
  const { glyphs, shapes }: Drawing = { glyphs: [], shapes: [] };
  const saved: State[] = [];
  const marked: { id: number | undefined; shown: boolean }[] = [];
  let state: State = {
    ...{ font: {}, fontSize: 0, charSpacing: 0, wordSpacing: 0, scale: 1, rise: 0, leading: 0 },
    matrix: compose(IDENTITY, transform),
    clip: { left: 0, top: 0, right: width, bottom: height },
    ...{ sheer: false, alpha: 1, fill: "#000000", stroke: "#000000", mode: 0 },
  };
  let [text, line] = [IDENTITY, IDENTITY];
  let clipping = false;

  const set = (change: Partial<State>): void => {
    state = { ...state, ...change };
  };
  const startLine = (matrix: Matrix): void => {
    [text, line] = [matrix, matrix];
  };
  const fontOf = (id: string): Promise<Font> =>
    new Promise((done) => page.commonObjs.get(id, (font: unknown) => done(Object(font))));
  const picture = (box: Box, image?: Shape["image"]): void => {
    shapes.push({
      image,
      box: common(box, state.clip),
      edges: [],
      isRectangle: false,
      filled: true,
      stroked: false,
      color: undefined,
      opaque: false,
    });
  };

  function paint(operation: string, path: ArrayLike<number> | undefined): void {
    const figures = figuresOf(path ?? [], state.matrix);
    const [filled, stroked] = [/fill/i.test(operation), /stroke/i.test(operation)];
    const color = filled ? state.fill : state.stroke;
    // Of several figures, one may be a hole in another.
    const opaque = filled && color !== undefined && state.alpha === 1 && !state.sheer && figures.length === 1;
    for (const figure of (filled || stroked) && state.alpha > 0 && marked.at(-1)?.shown !== false ? figures : []) {
      shapes.push({ ...figure, box: common(figure.box, state.clip), filled, stroked, color, opaque });
    }
    const [only, second] = figures;
    if (clipping && only)
      set(second ? { sheer: true } : { clip: common(only.box, state.clip), sheer: state.sheer || !only.isRectangle });
    clipping = false;
  }

  for (const [index, code] of fnArray.entries()) {
    const values = argsArray[index] ?? [];
    const [first, second] = values;
    const name = names.get(code) ?? "";
    if (name === "save" || name === "paintFormXObjectBegin" || name === "beginGroup") saved.push(state);
    switch (name) {
      case "restore":
      case "paintFormXObjectEnd":
      case "endGroup":
        state = saved.pop() ?? state;
        break;
      case "beginGroup":
        set({ sheer: state.sheer || state.alpha < 1 || Boolean(first?.smask) });
        break;
      case "paintFormXObjectBegin":
        set({ matrix: compose(state.matrix, first ?? IDENTITY) });
        if (second) set({ clip: common(state.clip, boxOf(state.matrix, second)) });
        break;
      case "transform":
        set({ matrix: compose(state.matrix, values) });
        // Pictures are not decoded, and all that is left of one is the place that was made for it.
        if (isPictureAt(fnArray, index + 1, names)) picture(unitSquare(state.matrix));
        break;
      case "paintImageXObject":
      case "paintInlineImageXObject":
      case "paintImageMaskXObject":
        if (marked.at(-1)?.shown !== false) picture(unitSquare(state.matrix), { source: first, matrix: state.matrix });
        break;
      case "shadingFill":
        picture(state.clip);
        break;
      case "clip":
      case "eoClip":
        clipping = true;
        break;
      case "constructPath":
        paint(names.get(first) ?? "", second?.[0]);
        break;
      case "setGState":
        for (const [key, value] of first) {
          if (key === "ca") set({ alpha: value });
          if (key === "Font") set({ font: await fontOf(value[0]), fontSize: value[1] });
          if ((key === "BM" && value !== "source-over") || (key === "SMask" && value)) set({ sheer: true });
        }
        break;
      case "setFont":
        set({ font: await fontOf(first), fontSize: second });
        break;
      case "beginText":
      case "setTextMatrix":
        startLine(compose(IDENTITY, first ?? IDENTITY));
        break;
      case "setLeadingMoveText":
      case "moveText":
        if (name !== "moveText") set({ leading: -second });
        startLine(compose(line, [1, 0, 0, 1, first, second]));
        break;
      case "nextLine":
        startLine(compose(line, [1, 0, 0, 1, 0, -state.leading]));
        break;
      case "showText": {
        const mode = state.mode & 3;
        const blank = state.mode === 3 || (mode === 0 && state.alpha === 0) || marked.at(-1)?.shown === false;
        const color = mode === 0 ? state.fill : undefined;
        const ink = {
          color,
          blank,
          outlined: mode === 2,
          clip: state.clip,
          depth: shapes.length,
          mark: marked.at(-1)?.id,
        };
        text = showText(first, state, [state.matrix, text], ink, glyphs);
        break;
      }
      case "beginMarkedContent":
      case "beginMarkedContentProps":
        marked.push({
          id: typeof second === "number" ? second : marked.at(-1)?.id,
          shown: marked.at(-1)?.shown !== false && (first !== "OC" || layers.isVisible(second)),
        });
        break;
      case "endMarkedContent":
        marked.pop();
        break;
      default:
        if (SETTINGS[name]) set(SETTINGS[name](first as never));
    }
  }
  return { glyphs, shapes };
}

const SETTINGS: Record<string, (value: never) => Partial<State>> = {
  setCharSpacing: (charSpacing: number) => ({ charSpacing }),
  setWordSpacing: (wordSpacing: number) => ({ wordSpacing }),
  setHScale: (percent: number) => ({ scale: percent / 100 }),
  setLeading: (leading: number) => ({ leading }),
  setTextRise: (rise: number) => ({ rise }),
  setTextRenderingMode: (mode: number) => ({ mode }),
  setFillRGBColor: (fill: string) => ({ fill }),
  setStrokeRGBColor: (stroke: string) => ({ stroke }),
  setFillColorN: () => ({ fill: undefined }),
  setStrokeColorN: () => ({ stroke: undefined }),
};

function isPictureAt(codes: number[], index: number, names: Map<number, string>): boolean {
  const next = codes.slice(index, index + 6).map((code) => names.get(code) ?? "");
  return (
    /^(?:restore|paint\w*(?:Image|Mask))|^$/.test(next.find((name) => !/^set|Marked|dependency/.test(name)) ?? "") &&
    !next[0]?.startsWith("setFont")
  );
}
