import { pdfFile } from "./files.js";

const FONTS = `<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> /F2 << /Type /Font /Subtype /Type1 /BaseFont /Helvetica-Bold >>`;

/** Text whose baseline is `y` points below the top of the page. */
export function drawn(text: string, x: number, y: number, { size = 10, bold = false } = {}): string {
  return `BT /F${bold ? 2 : 1} ${size} Tf ${x} ${792 - y} Td (${text}) Tj ET\n`;
}

/** The cells of a table, row by row, 120 points apart. The first `boldRows` rows are bold. */
export function drawnCells(rows: string[][], { top = 200, left = 50, step = 16, boldRows = 1 } = {}): string[][] {
  return rows.map((row, y) =>
    row.map((text, x) => (text ? drawn(text, left + 120 * x, top + step * y, { bold: y < boldRows }) : "")),
  );
}

export function drawnTable(...given: Parameters<typeof drawnCells>): string {
  return drawnCells(...given)
    .flat()
    .join("");
}

export function drawnRule(x: number, y: number, toX: number, toY = y): string {
  return `${x} ${792 - y} m ${toX} ${792 - toY} l S\n`;
}

export function pagesFile(
  pages: string[],
  extra: { page?: string; catalog?: string; objects?: string[] } = {},
): Buffer {
  return pdfFile(pages, { font: FONTS, ...extra });
}
