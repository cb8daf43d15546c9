import { paragraphHtml } from "../markup/from-html.js";

export interface CellShape {
  /** Where its right side stands, in twips. */
  edge: number;
  /** It is covered by the cell on its left, or by the one above. */
  joins?: "left" | "above";
}

/** RTF and DOC have no tables as such, only paragraphs that say how deep in one they are, and marks that end cells. */
export interface Flow {
  write(html: string): void;
  endParagraph(paragraph: { depth: number; marker?: string; level?: number }): void;
  endCell(depth: number): void;
  endRow(depth: number, shapes: CellShape[]): void;
  html(): string;
}

type Row = (CellShape & { html: string })[];

interface Level {
  rows: Row[];
  cells: string[];
  html: string;
}

/** The sides of cells in one column differ by rounding. */
const SAME_EDGE = 40;
const DEEPEST = 16;

export function createFlow(): Flow {
  const body: Level = { rows: [], cells: [], html: "" };
  const tables: Level[] = [];
  let text = "";

  /** Closes the tables that are deeper, and opens those that are missing. */
  function at(depth: number): Level {
    while (tables.length > depth) {
      const { rows, cells, html } = tables.pop() ?? body;
      (tables.at(-1) ?? body).html += tableHtml(rows) + cells.join("") + html;
    }
    while (tables.length < Math.min(depth, DEEPEST)) tables.push({ rows: [], cells: [], html: "" });
    return tables.at(-1) ?? body;
  }

  function endParagraph({ depth, ...look }: Parameters<Flow["endParagraph"]>[0]): void {
    at(depth).html += paragraphHtml(text, depth > 0 ? { marker: look.marker } : look);
    text = "";
  }

  return {
    write(html) {
      text += html;
    },
    endParagraph,
    endCell(depth) {
      const table = at(depth);
      table.cells.push(table.html);
      table.html = "";
    },
    endRow(depth, shapes) {
      const { rows, cells } = at(depth);
      const last = shapes.at(-1)?.edge ?? 0;
      rows.push(cells.splice(0).map((html, index) => ({ edge: last + 1000 * index, ...shapes[index], html })));
    },
    html() {
      endParagraph({ depth: 0 });
      return body.html;
    },
  };
}

function tableHtml(rows: Row[]): string {
  if (rows.length === 0) return "";
  const sorted = [...new Set(rows.flat().map(({ edge }) => edge))].sort((a, b) => a - b);
  // Rows of as many cells each are a plain grid, even if someone has dragged one cell's side.
  const regular = rows.every(({ length }) => length === rows[0]?.length);
  const edges = sorted.filter((edge, index) => edge - (sorted[index - 1] ?? -Infinity) > SAME_EDGE);
  const columnAfter = (row: Row, index: number): number =>
    regular ? index + 1 : edges.filter((edge) => edge <= (row[index]?.edge ?? -Infinity)).length;
  const html = rows.map((row, top) =>
    row.map(({ html, joins }, index) => {
      if (joins === "left" && index > 0) return "";
      const isBelow = (other?: Row): boolean =>
        Boolean(
          other?.some((cell, at) => cell.joins === "above" && columnAfter(other, at) === columnAfter(row, index)),
        );
      if (joins === "above" && top > 0) return "";
      let [last, height] = [index, 1];
      while (row[last + 1]?.joins === "left") last++;
      while (isBelow(rows[top + height])) height++;
      return `<td colspan=${columnAfter(row, last) - columnAfter(row, index - 1)} rowspan=${height}>${html}</td>`;
    }),
  );
  return `<table>${html.map((cells) => `<tr>${cells.join("")}</tr>`).join("")}</table>`;
}
