import { type Cell, filledColumns, firstColumn, isMarked, type TableRow } from "./grid.js";

/**
 * A row above the columns' names, with each of its labels over every column that it governs. Undefined where nothing
 * shows which those are, as with a period in the corner of a statement: the row is then a title of the whole table.
 */
export function groupsOver(upper: TableRow, names: TableRow): TableRow | undefined {
  const left = Math.min(firstColumn(upper), firstColumn(names));
  const places = filledColumns([upper]).filter((at) => upper.cells[at] !== upper.cells[left]);
  const isMerged = (at: number): boolean => upper.cells[at] === upper.cells[at + 1];
  const standsAlone = (at: number): boolean => !names.cells[at] || names.cells[at] === upper.cells[at];
  if (places.some(isMerged) || (isMerged(left) && places.every(standsAlone))) return upper;
  if (places.length < 2) return places.some(standsAlone) && upper.cells[left] ? spreadRight(upper, names) : undefined;
  const runs = runsOfNames(names, places.length);
  if (runs?.every((run, index) => holds(run, places[index] ?? -1))) {
    const cells = [...upper.cells];
    runs.forEach((run, index) => {
      for (const at of run) cells[at] = upper.cells[places[index] ?? -1];
    });
    return { ...upper, cells };
  }
  const last = filledColumns([names]).at(-1) ?? 0;
  // Labels that end with the table, but do not begin with it, stand at the right of their groups or in the middle.
  if (places.at(-1) === last && !standsAlone(last) && (places[0] ?? 0) > left + 1) return undefined;
  return isMarked(upper) && places.every((at) => upper.cells[at + 1] || at >= last) ? upper : spreadRight(upper, names);
}

/** The last `count` runs of columns, where a run ends at an empty column or where its names begin again. */
function runsOfNames(names: TableRow, count: number): number[][] | undefined {
  const runs: number[][] = [];
  for (const at of filledColumns([names]).reverse()) {
    const run = runs[0];
    const again = run?.some((other) => names.cells[other]?.text === names.cells[at]?.text);
    if (run?.[0] === at + 1 && !again) run.unshift(at);
    else runs.unshift([at]);
  }
  const found = runs.slice(-count);
  // The first run also holds the columns that name the rows.
  const width = found[1]?.length ?? 0;
  return found.length === count ? found.map((run, index) => (index === 0 ? run.slice(-width) : run)) : undefined;
}

function holds(run: number[], place: number): boolean {
  return run.includes(place) || run[0] === place + 1;
}

/** CSV cannot merge cells, so a group's name stands over its first column only. */
function spreadRight(upper: TableRow, names: TableRow): TableRow {
  let group: Cell | undefined;
  const cells = Array.from({ length: Math.max(upper.cells.length, names.cells.length) }, (_, at) => {
    const label = upper.cells[at] ?? group;
    group = names.cells[at] ? label : undefined;
    return label;
  });
  return { ...upper, cells };
}
