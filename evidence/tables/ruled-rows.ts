// Tables that are stored as they were written: with bars, in a text that was ingested as it stands, or with tabs, as
// on a page of a PDF.
import type { Span } from "../../language/sentences.js";
import type { StoredDocument } from "../document.js";
import { numberIn } from "../location.js";
import { createPacer } from "../pacer.js";
import { type Row, type Table, tableOf } from "./table.js";

interface Line extends Span {
  cells: string[];
  hasBars: boolean;
}

const RULE = /^:?-+:?$/;
const MAX_HEADER_LINES = 4;

export async function ruledTables({ text, sections }: Pick<StoredDocument, "text" | "sections">): Promise<Table[]> {
  const pace = createPacer();
  const runs: Line[][] = [];
  for (const { 0: written, index: start } of text.matchAll(/^[^\n\r|\t]*[|\t].*/gm)) {
    const line = lineOf(written, start);
    const run = runs.at(-1);
    if (run && follows(line, run, text)) run.push(line);
    else runs.push([line]);
    await pace();
  }
  const placeOf = ({ start }: Span): string =>
    sections.find((section) => section.start <= start && start < section.end)?.location ?? "";
  return runs
    .filter((run) => isTable(run) && !numberIn(placeOf(run[0] ?? { start: 0, end: 0 }), "row"))
    .map((run) => readLines(run, placeOf));
}

function lineOf(written: string, start: number): Line {
  const hasBars = written.includes("|");
  const parts = hasBars
    ? written
        .trim()
        .replace(/^\||(?<!\\)\|$/g, "")
        .split(/(?<!\\)\|/)
    : written.split("\t");
  const cells = parts.map((cell) => cell.replaceAll("\\|", "|").replaceAll("**", "").replace(/\s+/g, " ").trim());
  return { start, end: start + written.trimEnd().length, cells, hasBars };
}

/** A table with tabs goes on over the end of a page, where an empty line stands. */
function follows(line: Line, run: Line[], text: string): boolean {
  const [first, last] = [run[0], run.at(-1)];
  if (!first || !last || line.hasBars !== last.hasBars) return false;
  const gap = text.slice(last.end, line.start);
  if (gap.trim()) return false;
  return !/\n.*\n/s.test(gap) || (!line.hasBars && line.cells.length === first.cells.length);
}

/** Code is indented with tabs too, but then no line begins with a value. */
function isTable(run: Line[]): boolean {
  if (run[0]?.hasBars) return run.length > 2 && (run[1]?.cells.every((cell) => RULE.test(cell)) ?? false);
  return run.filter(({ cells }) => cells[0] && cells.filter(Boolean).length > 1).length > 2;
}

function readLines(run: Line[], placeOf: (line: Line) => string): Table {
  const lines = run.filter(({ cells }) => !cells.every((cell) => !cell || RULE.test(cell)) || cells.length < 2);
  const width = lines.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  const header = lines.slice(0, countHeaderLines(lines));
  // With tabs, an empty corner leaves no trace.
  const headings = header.map(({ cells, hasBars }) =>
    !hasBars && cells.length === width - 1 ? ["", ...cells] : cells,
  );
  const names = Array.from({ length: width }, (_, at) => headings.flatMap((cells) => cells[at] || []).join(" "));
  const repeated = header[0]?.cells.join("\t");
  const rows = lines.flatMap((line, index): Row[] => {
    const { start, end, cells, hasBars } = line;
    if (index < header.length || cells.join("\t") === repeated) return [];
    const location = [placeOf(line), `row ${index + 1}`].filter(Boolean).join(", ");
    return [{ start, end, cells, location, isUnsure: !hasBars && cells.length < width }];
  });
  const end = run[run.findIndex(({ start }) => start === rows[0]?.start) - 1]?.end;
  return { ...tableOf(names, rows), header: end === undefined ? undefined : { start: run[0]?.start ?? 0, end } };
}

/** The header runs on while the corner stays empty, as under "Fiscal year" come "2019" and "(in millions)". */
function countHeaderLines(lines: Line[]): number {
  const holdsValues = ({ cells }: Line): boolean =>
    cells.some((cell) => /^[^\p{L}]*\d[^\p{L}]*$/u.test(cell) && !/^(?:19|20)\d\d$/.test(cell));
  const [first] = lines;
  if (!first || (!first.hasBars && first.cells[0] && holdsValues(first))) return 0;
  let count = 1;
  for (const line of lines.slice(1, Math.min(MAX_HEADER_LINES, lines.length - 1))) {
    const lacksNames = lines.slice(0, count).every(({ cells }) => cells.slice(1).some((cell) => !cell));
    if (holdsValues(line) || !line.cells.slice(1).some(Boolean) || (line.cells[0] && !lacksNames)) break;
    count++;
  }
  return count;
}
