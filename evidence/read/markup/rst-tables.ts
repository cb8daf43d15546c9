import { parse } from "csv-parse/sync";

interface Cell {
  lines: string[];
  columns?: number;
  rows?: number;
}

export interface Table {
  rows: Cell[][];
  headerRows: number;
}

type Options = ReadonlyMap<string, string>;

export const SIMPLE_BORDER = /^=+(?: +=+)+$/;
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u3000-\u303f\u30fc\uff01-\uff60]/u;

/** Each cell is a box: from its top left corner, the nearest corners that close it. */
export function gridTable(lines: string[]): Table {
  const grid = lines.map(columnsOf);
  const corners = grid.map((line) => line.flatMap((character, x) => (character === "+" ? [x] : [])));
  const isRule = (y: number, left: number, right: number): boolean =>
    /^\+[-=+]+\+$/.test(grid[y]?.slice(left, right + 1).join("") ?? "");
  const isSide = (y: number, x: number): boolean => /[|+]/.test(grid[y]?.[x] ?? "");
  const boxes = corners.flatMap((xs, top) =>
    xs.flatMap((left) => {
      const right = xs.find((x) => x > left && isSide(top + 1, x) && isRule(top, left, x));
      if (right === undefined || !isSide(top + 1, left)) return [];
      let bottom = top + 1;
      while (bottom < grid.length && !isRule(bottom, left, right)) bottom++;
      return [{ top, left, right, bottom }];
    }),
  );
  const tops = [...new Set(boxes.map(({ top }) => top))];
  const lefts = [...new Set(boxes.map(({ left }) => left))];
  const between = (edges: number[], from: number, to: number): number =>
    edges.filter((edge) => edge >= from && edge < to).length;
  const rows = tops.map((y) =>
    boxes
      .filter(({ top }) => top === y)
      .map(({ top, left, right, bottom }) => ({
        lines: grid.slice(top + 1, bottom).map((line) => line.slice(left + 1, right).join("")),
        columns: between(lefts, left, right),
        rows: between(tops, top, bottom),
      })),
  );
  return {
    rows,
    headerRows: between(
      tops,
      0,
      lines.findIndex((line) => line.startsWith("+=")),
    ),
  };
}

/** A line with nothing in its first column goes on with the row above. Dashes under a row join its columns. */
export function simpleTable([border = "", ...lines]: string[]): Table {
  const startsOf = (rule: string): number[] => [...rule.matchAll(/[-=]+/g)].map(({ index }) => index);
  const isSpans = (line: string): boolean => /^-+(?: +-+)*$/.test(line) && line.length >= border.length;
  const columns = startsOf(border);
  const table: Table = { rows: [], headerRows: 0 };
  let open: Cell[] | undefined;
  lines.forEach((line, index) => {
    if (SIMPLE_BORDER.test(line) && index < lines.length - 1) table.headerRows = table.rows.length;
    if (SIMPLE_BORDER.test(line) || isSpans(line)) open = undefined;
    if (!line || SIMPLE_BORDER.test(line) || isSpans(line)) return;
    const starts = isSpans(lines[index + 1] ?? "") ? startsOf(lines[index + 1] ?? "") : columns;
    const texts = starts.map((start, at) =>
      columnsOf(line)
        .slice(start, starts[at + 1])
        .join(""),
    );
    if (open && !texts[0]?.trim()) for (const [at, { lines }] of open.entries()) lines.push(texts[at] ?? "");
    else {
      const span = (at: number): number =>
        columns.filter((x) => x >= (starts[at] ?? 0) && x < (starts[at + 1] ?? Infinity)).length;
      open = texts.map((text, at) => ({ lines: [text], columns: span(at) }));
      table.rows.push(open);
    }
  });
  return table;
}

export function listTable(lines: string[], options: Options): Table {
  const rows = items(lines).map((row) => items(row).map((cell) => ({ lines: cell })));
  return { rows, headerRows: Number(options.get("header-rows") ?? 0) };
}

export function csvTable(lines: string[], options: Options): Table {
  const header = options.get("header");
  const delimiter = options.get("delim")?.replace(/^tab$/, "\t") ?? ",";
  const records: string[][] = parse([header, ...lines].join("\n"), {
    ...{ delimiter, trim: true, skip_empty_lines: true, relax_quotes: true, relax_column_count: true },
  });
  const rows = records.map((record) => record.map((text) => ({ lines: text.split("\n") })));
  return { rows, headerRows: Number(options.get("header-rows") ?? 0) + (header ? 1 : 0) };
}

/** The lines of each item of a bulleted list. */
function items(lines: string[]): string[][] {
  const found: string[][] = [];
  let indent = 0;
  for (const line of lines) {
    const marker = /^ ?[-*+](?: +|$)/.exec(line)?.[0];
    if (marker) {
      indent = marker.length;
      found.push([]);
    }
    found.at(-1)?.push(line.slice(indent));
  }
  return found;
}

/** Tables are drawn for the eye, to which a Chinese, Japanese or Korean character is two columns wide. */
function columnsOf(line: string): string[] {
  return [...line].flatMap((character) => (WIDE.test(character) ? [character, ""] : [character]));
}
