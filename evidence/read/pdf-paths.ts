import { type Box, boxOf, type Matrix, type Point, place } from "./pdf-geometry.js";

/** How many numbers follow each of the steps in which pdf.js writes a path: move, line, two curves, close. */
const OPERANDS = [2, 2, 6, 4, 0];

export interface Figure {
  box: Box;
  /** Its straight edges that are level or upright. */
  edges: Box[];
  isRectangle: boolean;
}

/** The separate figures of a path, on the page. */
export function figuresOf(path: ArrayLike<number>, matrix: Matrix): Figure[] {
  const outlines: { points: Point[]; curved: Set<number> }[] = [];
  for (let at = 0; at < path.length; at += 1 + (OPERANDS[path[at] ?? 4] ?? 0)) {
    const step = path[at] ?? 4;
    const last = at + (OPERANDS[step] ?? 0);
    if (step === 0) outlines.push({ points: [], curved: new Set() });
    const outline = outlines.at(-1);
    const point = step === 4 ? outline?.points[0] : place(matrix, path[last - 1] ?? 0, path[last] ?? 0);
    if (step === 2 || step === 3) outline?.curved.add(outline.points.length);
    if (point) outline?.points.push(point);
  }
  return outlines.flatMap(({ points, curved }) => {
    if (points.length < 2) return [];
    const edges = points.flatMap(([x, y], index) => {
      const [fromX, fromY] = points[index - 1] ?? [];
      if (fromX === undefined || fromY === undefined || curved.has(index)) return [];
      return Math.abs(x - fromX) < 0.7 || Math.abs(y - fromY) < 0.7
        ? [
            around([
              [x, y],
              [fromX, fromY],
            ]),
          ]
        : [];
    });
    const isRectangle = points.length >= 4 && points.length <= 6 && edges.length === points.length - 1;
    return [{ box: around(points), edges, isRectangle }];
  });
}

export function unitSquare(matrix: Matrix): Box {
  return boxOf(matrix, [0, 0, 1, 1]);
}

function around(points: Point[]): Box {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of points) {
    [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x)];
    [box.top, box.bottom] = [Math.min(box.top, y), Math.max(box.bottom, y)];
  }
  return box;
}
