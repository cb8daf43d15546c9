import { oneLine } from "./blocks.js";
import { type Box, boxOf, type Matrix, moved } from "./pdf-geometry.js";
import type { Run } from "./pdf-lines.js";

/** As pdf.js gives it. */
export interface Annotation {
  subtype?: string;
  it?: string;
  annotationFlags?: number;
  rect: number[];
  quadPoints?: ArrayLike<number> | null;
  contentsObj?: { str: string };
  /** The lines that it is drawn with. */
  textContent?: string[];
  fieldType?: string;
  fieldValue?: string | string[] | null;
  password?: boolean;
  checkBox?: boolean;
  radioButton?: boolean;
  exportValue?: string;
  buttonValue?: string;
  options?: { exportValue: string; displayValue: string }[];
}

const UNSEEN_FLAGS = 0x2 | 0x20;

export function isShown({ annotationFlags = 0 }: Annotation): boolean {
  return (annotationFlags & UNSEEN_FLAGS) === 0;
}

/** A reviewer's box of text lies on the page like the author's words, but is a comment. */
export function isComment({ subtype, it }: Annotation): boolean {
  return subtype === "FreeText" && !/typewriter/i.test(it ?? "");
}

/** What a reviewer has struck out, or has marked to be blacked out. */
export function struckAreas(annotations: Annotation[], toPage: Matrix): Box[] {
  return annotations.flatMap(({ subtype, quadPoints, rect }) => {
    if (subtype !== "StrikeOut" && subtype !== "Redact") return [];
    const points = Array.from(quadPoints ?? []);
    const quads = Array.from({ length: points.length / 8 }, (_, quad) =>
      [0, 1, 6, 7].map((at) => points[8 * quad + at] ?? 0),
    );
    return (quads.length > 0 ? quads : [rect]).map((corners) => boxOf(toPage, corners));
  });
}

/** What was filled in, each value on the line of the words beside its field. */
export function filledRuns(annotations: Annotation[], toPage: Matrix, turn: Matrix, words: Run[]): Run[] {
  return annotations.flatMap((annotation) => {
    const text = oneLine(shownValue(annotation));
    if (!text) return [];
    const { left, top, right, bottom } = moved(boxOf(toPage, annotation.rect), turn);
    const distance = ({ x, width }: Run): number => Math.max(left - x - width, x - right);
    const [beside] = words
      .filter(({ y }) => y > top + 2 && y < bottom + 3)
      .sort((a, b) => distance(a) - distance(b) || a.y - b.y);
    const size = beside?.size ?? Math.min(Math.max(bottom - top - 2, 4), words[0]?.size ?? 10);
    const width = Math.min(right - left, /^[☐☒]$/.test(text) ? Infinity : text.length * size * 0.5);
    return [
      {
        text: `${text} `,
        x: left + 1,
        y: beside?.y ?? Math.min(bottom - 2, top + 1.2 * size),
        width: width - 1,
        size,
        filled: true,
      },
    ];
  });
}

function shownValue(annotation: Annotation): string {
  const { subtype, fieldType, fieldValue, textContent, options = [] } = annotation;
  if (subtype === "FreeText") return isComment(annotation) ? "" : (annotation.contentsObj?.str ?? "");
  if (subtype !== "Widget" || annotation.password) return "";
  if (annotation.checkBox || annotation.radioButton) {
    const own = annotation.checkBox ? annotation.exportValue : annotation.buttonValue;
    return fieldValue && fieldValue !== "Off" && (fieldValue === own || (annotation.checkBox && !own)) ? "☒" : "☐";
  }
  const values = [fieldValue ?? []].flat();
  if (fieldType === "Ch") {
    return values
      .map((value) => options.find(({ exportValue }) => exportValue === value)?.displayValue ?? value)
      .join(", ");
  }
  if (fieldType !== "Tx") return "";
  // A field may keep 350 and show $350.00.
  const [value = "", drawn = ""] = [values[0], textContent?.join(" ")];
  return !value || (/^-?[\d.]+$/.test(value) && drawn.replace(/\D/g, "").includes(value.replace(/\D/g, "")))
    ? drawn
    : value;
}
