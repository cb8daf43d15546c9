import { symbols } from "./office/marks.js";
import { type Box, compose, type Matrix, type Point, place } from "./pdf-geometry.js";

export interface Font {
  name?: string;
  bold?: boolean;
  black?: boolean;
  vertical?: boolean;
  isType3Font?: boolean;
  fontMatrix?: number[];
  bbox?: number[];
}

export interface TextState {
  font: Font;
  fontSize: number;
  charSpacing: number;
  wordSpacing: number;
  scale: number;
  rise: number;
  leading: number;
}

export interface Ink {
  /** Undefined for a pattern. */
  color: string | undefined;
  /** Drawn in a mode or with an opacity that leaves no mark. */
  blank: boolean;
  outlined: boolean;
  clip: Box;
  /** How many shapes were painted before it. */
  depth: number;
  /** The id of the marked content that it is part of. */
  mark: number | undefined;
}

export interface Glyph {
  text: string;
  origin: Point;
  middle: Point;
  width: number;
  size: number;
  /** Quarter turns clockwise, or -1 for text on a slant. */
  turn: number;
  bold: boolean;
  ink: Ink;
}

/** A character as pdf.js hands it over, or a distance to move back by. */
export type Shown =
  number | { unicode: string; width: number; isSpace: boolean; originalCharCode: number; vmetric?: number[] };

const BOLD = /bold|black|heavy|demi|-medi(?:ital)?$|cmbx|sfbx/i;

/** Places the characters of one string, and gives the text matrix after it. */
export function showText(
  shown: Shown[],
  state: TextState,
  matrices: [page: Matrix, text: Matrix],
  ink: Ink,
  glyphs: Glyph[],
): Matrix {
  const { font, fontSize, charSpacing, wordSpacing, rise } = state;
  const matrix = compose(...matrices);
  const [unit = 0.001, , , unitHeight = 0.001] = font.fontMatrix ?? [];
  const [, low = 0, , high = 0] = font.bbox ?? [];
  const height = Math.abs(fontSize * (font.isType3Font && fontSize <= 1 && high > low ? (high - low) * unitHeight : 1));
  const scale = font.vertical ? -1 : state.scale;
  const [dx, dy] = font.vertical ? [matrix[2] * scale, matrix[3] * scale] : [matrix[0] * scale, matrix[1] * scale];
  const quarters = Math.atan2(dy * Math.sign(fontSize), dx * Math.sign(fontSize)) / (Math.PI / 2);
  const turn = Math.abs(quarters - Math.round(quarters)) < 0.1 ? (Math.round(quarters) + 4) % 4 : -1;
  const stretch = Math.hypot(dx, dy);
  const size = (height * Math.abs(matrix[0] * matrix[3] - matrix[1] * matrix[2])) / Math.hypot(matrix[0], matrix[1]);
  const bold = Boolean(font.bold || font.black || ink.outlined || BOLD.test(font.name ?? ""));
  const at = (along: number): Point => (font.vertical ? place(matrix, 0, -along) : place(matrix, along * scale, rise));
  const dingbats = /Wingdings ?[23]?|Webdings|Symbol/.exec(font.name ?? "")?.[0].replace(/s(?=\d)/, "s ");
  let along = 0;
  for (const one of shown) {
    if (typeof one === "number") {
      along += ((font.vertical ? one : -one) * fontSize) / 1000;
      continue;
    }
    const advance = (font.vertical ? -(one.vmetric?.[0] ?? -1000) : one.width) * unit * fontSize;
    // Letters that are spaced out are still one word, but some programs cross a whole column in this way.
    const width = Math.abs(advance + (Math.abs(charSpacing) < 0.4 * height ? charSpacing : 0)) * stretch;
    const [x, y] = at(along + advance / 2);
    const lift = (0.3 * size * Math.sign(fontSize)) / stretch;
    // pdf.js knows the Symbol font's letters, unless the file gives them private codes.
    const text = dingbats === "Symbol" && one.unicode < "\uf000" ? one.unicode : symbols(one.unicode, dingbats);
    if (size > 0)
      glyphs.push({ text, origin: at(along), middle: [x + dy * lift, y - dx * lift], width, size, turn, bold, ink });
    along += advance + charSpacing + (one.isSpace ? wordSpacing : 0);
  }
  return compose(matrices[1], font.vertical ? [1, 0, 0, 1, 0, -along] : [1, 0, 0, 1, along * scale, 0]);
}
