import { type Box, boxOf, type Matrix, moved } from "./pdf-geometry.js";
import { type Piece, piecesOf, type Run, rightOf } from "./pdf-lines.js";

/**
 * The names of narrow columns are often printed on end. Where several such texts stand in a row, this sets each
 * upright in its place. `toMain` leads from the frame in which they read rightly to that of the page's other text.
 */
export function namesOnEnd(runs: Run[], toMain: Matrix): { names: Run[]; rest: Run[] } {
  const cells: Piece[][] = [];
  for (const piece of piecesOf({ runs, height: 0 }).sort((a, b) => a.y - b.y)) {
    const cell = cells.find((lines) => {
      const above = lines.at(-1) ?? piece;
      return piece.y - above.y < 1.5 * piece.size && piece.x < rightOf(above) && above.x < rightOf(piece);
    });
    if (!cell?.push(piece)) cells.push([piece]);
  }
  const placed = cells.map((lines) => ({ lines, box: moved(boxAround(lines), toMain) }));
  const names = placed.flatMap(({ lines, box }): Run[] => {
    const row = placed.filter((other) => other.box.top < box.bottom && box.top < other.box.bottom);
    if (row.length < 2 || lines.length > 6) return [];
    const text = `${lines.map((line) => line.text.trim()).join(" ")} `;
    const y = Math.max(...row.map((other) => other.box.bottom));
    return [{ text, x: box.left, y, width: box.right - box.left, size: lines[0]?.size ?? 0, bold: true }];
  });
  return names.length === cells.length ? { names, rest: [] } : { names: [], rest: runs };
}

function boxAround(lines: Piece[]): Box {
  const [left, right] = [Math.min(...lines.map(({ x }) => x)), Math.max(...lines.map(rightOf))];
  return boxOf(
    [1, 0, 0, 1, 0, 0],
    [left, Math.min(...lines.map(({ y, size }) => y - 0.7 * size)), right, lines.at(-1)?.y ?? 0],
  );
}
