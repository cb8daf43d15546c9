import { oneLine } from "./blocks.js";
import { type Piece, rowsOf } from "./pdf-lines.js";

import { overlap } from "./pdf-tables.js";

export interface PiecedPage {
  pieces: Piece[];
  height: number;
}

interface Margin {
  row: Piece[];
  atFoot: boolean;
  /** It lies further in than a header or footer usually does, so only a repeat on three pages shows it to be one. */
  deep: boolean;
  keys: string[];
}

const [MARGIN, DEEP_MARGIN] = [0.1, 0.17];
const PAGE_NUMBER = /^(?:[-–] ?\d+ ?[-–]|page \d+(?: ?(?:of|\/) ?\d+)?)$/i;

/** Takes off page numbers, running footers and every repeat of a header. The first header may hold the only title. */
export function withoutRunningLines(pages: PiecedPage[], bodySize: number): { header: Piece[]; body: Piece[] }[] {
  const margins = pages.map((page, index) => marginsOf(page, index, bodySize));
  const pagesByKey = new Map<string, Set<number>>();
  margins.forEach((found, page) => {
    for (const key of found.flatMap(({ keys }) => keys))
      pagesByKey.set(key, (pagesByKey.get(key) ?? new Set<number>()).add(page));
  });
  return pages.map(({ pieces }, page) => {
    const header: Piece[] = [];
    const running = new Set<Piece>();
    for (const { row, atFoot, deep, keys } of margins[page] ?? []) {
      const text = textOf(row);
      // Left and right pages, and each chapter, may have a header of their own.
      const enough = pages.length > 6 || (deep && !/^\d+$/.test(text)) ? 3 : 2;
      const repeats = keys.flatMap((key) => pagesByKey.get(key) ?? []).filter(({ size }) => size >= enough);
      const isNumber =
        PAGE_NUMBER.test(text) || (/^\d+$/.test(text) && (repeats.length > 0 || Number(text) === page + 1));
      if (repeats.length === 0 && !isNumber) continue;
      const isFirst = !atFoot && !isNumber && repeats.every((found) => found.values().next().value === page);
      if (isFirst && page > 0) header.push(...row);
      if (!isFirst || page > 0) for (const piece of row) running.add(piece);
    }
    return { header, body: pieces.filter((piece) => !running.has(piece)) };
  });
}

function marginsOf({ pieces, height }: PiecedPage, page: number, bodySize: number): Margin[] {
  const rows = rowsOf(pieces);
  return rows.flatMap((row, index) => {
    const { y = 0, size = 0 } = row[0] ?? {};
    const atFoot = y > height / 2;
    const edge = (atFoot ? height - y : y) / height;
    const [next, further] = [1, 2].map((steps) => rows[atFoot ? index - steps : index + steps]);
    const room = Math.abs((next?.[0]?.y ?? Infinity) - y) / size;
    const deep = edge >= MARGIN;
    if (edge > DEEP_MARGIN || (deep && (index !== (atFoot ? rows.length - 1 : 0) || room < 2))) return [];
    // A table may run into the margin, with rows that are much alike.
    const inColumns = (other: Piece[] | undefined): boolean =>
      row.every((piece) => other?.some((one) => overlap(one, piece)));
    if (
      row[0]?.cell ||
      (room < 2.5 && row.length > 1 && [next, further].every((other) => other && other.length > 1 && inColumns(other)))
    )
      return [];
    const text = textOf(row);
    const counts = size < 1.15 * bodySize && (!deep || atFoot || row.length > 1 || /^\d+$/.test(text));
    const numbers = [row[0], row.at(-1)].flatMap((piece) => /^\d+$/.exec(piece?.text.trim() ?? "") ?? []);
    const keys = [
      ...(deep && !atFoot && size >= bodySize ? [] : [text]),
      ...(counts ? [text, ...numbers].flatMap((one) => counted(one, page)) : []),
    ];
    return [{ row, atFoot, deep, keys: keys.map((key) => `${atFoot} ${key}`) }];
  });
}

/** Only a number that counts up with the pages may differ: a total at the foot of each page is content. */
function counted(text: string, page: number): string[] {
  return [...text.matchAll(/\d+/g)].map(
    ({ 0: digits, index }) => `${text.slice(0, index)}{${Number(digits) - page}}${text.slice(index + digits.length)}`,
  );
}

function textOf(row: Piece[]): string {
  return oneLine(row.map(({ text }) => text).join(" "));
}
