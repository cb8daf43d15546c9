import type { VNode } from "preact";
import type { Pattern } from "../../core/route.js";
import { eventsOf, hasEnded, type RunLog } from "../api/run-log.js";
import { GRAPH_SHAPES, PATTERNS } from "./graph-shapes.js";

const WIDTH = 280;
const ROW = 44;
const NODE = { width: 116, height: 26 };

/** Nodes stand in one column. An edge that skips ahead bows to the right, and one that goes back to the left. */
export function PathGraph({ pattern, log }: { pattern: Pattern; log: RunLog }): VNode {
  const known = PATTERNS.includes(pattern) ? GRAPH_SHAPES[pattern].nodes : undefined;
  const path = pathOf(log, known);
  const nodes = known ?? shapeOf(path);
  const names = Object.keys(nodes);
  const edges = names.flatMap((from) =>
    (nodes[from] ?? []).map((to) => ({
      id: `${from} ${to}`,
      line: lineOf(names.indexOf(from), names.indexOf(to)),
      state: path.some((name, index) => name === from && path[index + 1] === to) ? "taken" : "untaken",
    })),
  );
  const current = hasEnded(log) ? undefined : path.at(-1);

  return (
    <svg class="graph" viewBox={`0 0 ${WIDTH} ${names.length * ROW}`} role="img" aria-label={path.join(", ")}>
      {["untaken", "taken"].map((state) => (
        <g key={state} class={state}>
          <marker
            id={state}
            viewBox="0 0 6 6"
            refX="5"
            refY="3"
            markerWidth="6"
            markerUnits="userSpaceOnUse"
            markerHeight="6"
            orient="auto"
          >
            <path d="M0 0L6 3L0 6z" />
          </marker>
          {edges
            .filter((edge) => edge.state === state)
            .map(({ id, line }) => (
              <path key={id} class="edge" d={line} marker-end={`url(#${state})`} />
            ))}
        </g>
      ))}
      {names.map((name, row) => {
        const visits = path.filter((each) => each === name).length;
        const state = name === current ? "taken current" : visits > 0 ? "taken" : "untaken";
        return (
          <g key={name} class={`node ${state}`} transform={`translate(${WIDTH / 2} ${middleOf(row)})`}>
            <rect x={-NODE.width / 2} y={-NODE.height / 2} {...NODE} rx={name === "start" || name === "end" ? 13 : 6} />
            <text>{visits > 1 ? `${name} ×${visits}` : name}</text>
          </g>
        );
      })}
    </svg>
  );
}

/** Of a registered pattern's graph, only the path that the run took is known. */
function shapeOf(path: string[]): Record<string, string[]> {
  return Object.fromEntries(path.map((name) => [name, [...new Set(path.filter((_, at) => path[at - 1] === name))]]));
}

function pathOf(log: RunLog, nodes: Record<string, string[]> | undefined): string[] {
  let path = ["start"];
  let isResuming = false;
  for (const event of log.events) {
    // After a hand-over, the graph is that of the pattern which took the request.
    if (event.type === "run.routed") path = ["start"];
    if (event.type === "run.resumed") isResuming = true;
    if (event.type !== "node.entered") continue;
    // A node that waited is entered again when the run resumes, which is still the one visit.
    if (!isResuming || path.at(-1) !== event.node) path.push(event.node);
    isResuming = false;
  }
  const reachedEnd = eventsOf(log, "run.ended").length > 0 && (!nodes || nodes[path.at(-1) ?? ""]?.includes("end"));
  return reachedEnd ? [...path, "end"] : path;
}

function middleOf(row: number): number {
  return (row + 0.5) * ROW;
}

function lineOf(from: number, to: number): string {
  const [y1, y2] = [middleOf(from), middleOf(to)];
  if (to === from + 1) return `M${WIDTH / 2} ${y1 + NODE.height / 2}V${y2 - NODE.height / 2}`;
  const side = to > from ? 1 : -1;
  const x = (WIDTH + side * NODE.width) / 2;
  const bow = x + side * Math.min(100, 24 + 14 * Math.abs(to - from));
  // An edge leaves and arrives a little off the middle, so that the two can be told apart.
  const [leaves, arrives] = to === from ? [y1 + 6, y2 - 6] : [y1 + side * 5, y2 - side * 5];
  return `M${x} ${leaves}C${bow} ${leaves} ${bow} ${arrives} ${x} ${arrives}`;
}
