import { sentences } from "../../language/sentences.js";
import { type Block, heading, labelled, oneLine, paragraph } from "./blocks.js";
import { regionsOf } from "./pdf-columns.js";
import { gridOf } from "./pdf-grid.js";
import { bodySizeOf, headingLevels } from "./pdf-headings.js";
import { linesOf, type PageContent, type Piece, piecesOf } from "./pdf-lines.js";
import { paragraphsOf, paragraphText, runsOn, vocabularyOf, wrapped } from "./pdf-paragraphs.js";
import { withoutRunningLines } from "./pdf-running.js";
import { continuation, isTable, type PlacedLine, type Stretch, stretchesOf } from "./pdf-tables.js";
import { tableBlocks } from "./table.js";

/** A paragraph or a table, with the number of the column or page's part in which it ends. */
type Part = Stretch & { region: number };

/** The headings, paragraphs and rows of some pages in reading order, each with the page on which it begins. */
export function pdfBlocks(pages: PageContent[]): Block[] {
  const pieced = pages.map((page) => ({ pieces: piecesOf(page), height: page.height }));
  const bodySize = bodySizeOf(pieced.flatMap(({ pieces }) => pieces));
  const stamps = new Set<string>();
  const regions = withoutRunningLines(pieced, bodySize).flatMap(({ header, body }, index) => {
    const { rules = [], sideways = [], height = 0 } = pages[index] ?? {};
    const lines = (pieces: Piece[], aside: boolean, own = aside ? [] : rules): PlacedLine[] =>
      linesOf(pieces, own).map((line) => ({ ...line, aside, rules: own, page: index + 1 }));
    const turned = sideways.map((runs) => lines(piecesOf({ runs, height }), true));
    const isNew = (found: PlacedLine[]): boolean => stamps.size < stamps.add(found.map(({ text }) => text).join()).size;
    return [
      lines(header, true),
      ...regionsOf(body, rules).map((region) => lines(region, false)),
      ...turned.filter(isNew),
    ];
  });
  const vocabulary = vocabularyOf(regions.flat());
  const stretches = withoutContents(regions).flatMap((lines, region) =>
    stretchesOf(lines).map((one) => ({ ...one, region })),
  );
  const parts = partsOf(joinTables(stretches));
  const prose = parts.filter(({ tabular }) => !tabular).map(({ lines }) => lines);
  const levels = headingLevels(prose, bodySize);
  return joinParagraphs(parts, levels, bodySize).flatMap(({ lines, tabular, region }, index, all): Block[] => {
    const level = levels.get(lines);
    const above = all[index - 1];
    const mayTitle = above?.region === region && !above.tabular && !levels.has(above.lines);
    if (tabular) return captioned(rowBlocks(lines, vocabulary), mayTitle ? paragraphText(above.lines, vocabulary) : "");
    if (!level) return proseBlocks(lines, vocabulary);
    const title = oneLine(paragraphText(lines, vocabulary));
    return [{ ...heading(level, title), text: heading(Math.min(level, 6), title).text, page: lines[0]?.page }];
  });
}

/** A table of contents is three lines or more on a page, each a page's number after words that stand again as a line. */
function withoutContents(regions: PlacedLine[][]): PlacedLine[][] {
  const key = (text: string): string => text.toLowerCase().replace(/[^\p{L}]/gu, "");
  const lastPages = new Map(
    regions
      .flat()
      .flatMap(({ text, page }) => (/\d$/.test(text) && text.includes("\t") ? [] : [[key(text), page] as const])),
  );
  return regions.map((lines) => {
    const entries = lines.filter(
      ({ text, page }) => /\p{L}\W*\s\d{1,4}$/u.test(text) && (lastPages.get(key(text)) ?? 0) > page,
    );
    const numbers = entries.map(({ text }) => Number(/\d+$/.exec(text)?.[0]));
    const offsets = entries.map(({ text }, index) => (lastPages.get(key(text)) ?? 0) - (numbers[index] ?? 0));
    const pointing = offsets.filter((offset) => offset === offsets.toSorted()[offsets.length >> 1]).length;
    return pointing >= 3 ? lines.filter((line) => !entries.includes(line)) : lines;
  });
}

/** A table that runs over a page keeps its columns' names. */
function joinTables(parts: Part[]): Part[] {
  const joined: Part[] = [];
  for (const part of parts) {
    const last = joined.findLast(({ lines }) => !lines[0]?.aside);
    const turns =
      last?.tabular &&
      part.tabular &&
      !part.lines[0]?.aside &&
      part.lines[0]?.page === (last.lines.at(-1)?.page ?? 0) + 1;
    const rest = turns ? continuation(last.lines, part.lines) : undefined;
    if (rest) last?.lines.push(...rest);
    else joined.push(part);
  }
  return joined;
}

/** What proves to be no table goes back into the prose around it, which is then cut into paragraphs. */
function partsOf(stretches: Part[]): Part[] {
  const merged: Part[] = [];
  for (const stretch of stretches) {
    const [last, tabular] = [merged.at(-1), stretch.tabular && !stretch.lines[0]?.aside && isTable(stretch.lines)];
    if (!tabular && last?.tabular === false && last.region === stretch.region) last.lines.push(...stretch.lines);
    else merged.push({ ...stretch, tabular });
  }
  return merged.flatMap((part) =>
    part.tabular ? [part] : paragraphsOf(part.lines).map((lines) => ({ ...part, lines })),
  );
}

/** A paragraph runs on past the footnotes and the header that stand in its way. */
function joinParagraphs(parts: Part[], levels: Map<unknown, number>, bodySize: number): Part[] {
  const joined: Part[] = [];
  let open: Part | undefined;
  for (const part of parts) {
    const [first] = part.lines;
    const isProse = !part.tabular && !levels.has(part.lines);
    const size = open?.lines.at(-1)?.size ?? bodySize;
    if (open && isProse && !first?.aside && open.region !== part.region && runsOn(open.lines, part.lines)) {
      open.lines.push(...part.lines);
      open.region = part.region;
      continue;
    }
    joined.push(part);
    const isNote = isProse && open?.region === part.region && (first?.size ?? 0) < 0.92 * Math.min(size, bodySize);
    if (!first?.aside && !isNote) open = isProse ? part : undefined;
  }
  return joined;
}

/** A sentence belongs to the page on which it begins. */
function proseBlocks(lines: PlacedLine[], vocabulary: Set<string>): Block[] {
  const text = paragraphText(lines, vocabulary);
  const turns = lines.flatMap(({ page }, index) =>
    index > 0 && page !== lines[index - 1]?.page ? [{ page, index }] : [],
  );
  const starts = turns.length > 0 ? sentences(text).map(({ start }) => start) : [];
  const cuts = turns.map(({ page, index }) => {
    const turn = paragraphText(lines.slice(0, index), vocabulary).length;
    return { page, at: starts.find((start) => start >= turn) ?? text.length };
  });
  return [{ page: lines[0]?.page, at: 0 }, ...cuts].flatMap(({ page, at }, index) => {
    const own = text.slice(at, cuts[index]?.at).trim();
    return own ? [{ ...paragraph(own), page }] : [];
  });
}

/** A table's own title, or else a short line above it that is no sentence, says what it is of: often which period. */
function captioned(blocks: Block[], above: string): Block[] {
  const [first] = blocks;
  const caption = oneLine(first?.kind === "prose" && first.text.trim() ? first.text : above);
  return first?.labels || caption.length > 80 || /[.!?;]/.test(caption.slice(-1)) ? blocks : labelled(caption, blocks);
}

function rowBlocks(lines: PlacedLine[], vocabulary: Set<string>): Block[] {
  const grid = gridOf(lines, (text, next) => (wrapped(text, next, vocabulary) + next).replaceAll("\u00ad", ""));
  const places = new Map(
    grid.filter(({ number }) => number > 0).map(({ number, page }, index) => [number, { page, number: index + 1 }]),
  );
  let page = lines[0]?.page;
  return tableBlocks(grid).map((block) => {
    const place = block.kind === "row" ? places.get(block.number) : undefined;
    page = place?.page ?? page;
    return { ...block, ...place, page };
  });
}
