/** Text that a PDF draws in one go. `y` is its baseline, measured down from the top of the page. */
export interface Run {
  text: string;
  x: number;
  y: number;
  width: number;
  size: number;
}

export interface Line extends Run {
  /** It has wide gaps, as a table's row does. */
  tabular: boolean;
  /** It stands where headers and footers do. */
  marginal: boolean;
}

/** A gap of this many font sizes is more than a space between words. */
const WIDE_GAP = 1.2;
const MARGIN = 0.1;
const LIGATURE = /[\ufb00-\ufb06]/g;

/** A page's lines in reading order. That is the order of drawing, except where columns were drawn line by line. */
export function pageLines(runs: Run[], pageHeight: number): Line[] {
  return separateColumns(groupRows(runs)).flatMap(([first, ...rest]) => {
    if (!first) return [];
    const last = rest.at(-1) ?? first;
    const text = [first, ...rest]
      .map((piece) => piece.text.replace(/\s+/g, " ").trim())
      .join("\t")
      .replace(LIGATURE, (ligature) => ligature.normalize("NFKC"))
      .normalize("NFC");
    const marginal = first.y < MARGIN * pageHeight || first.y > (1 - MARGIN) * pageHeight;
    // A bullet or a clause's number also stands apart from its text.
    const tabular = rest.length > (/^(?:\W|\(?\w{1,2}[.)]|\d+\.[\d.]+)$/.test(first.text.trim()) ? 1 : 0);
    const width = last.x + last.width - first.x;
    return [{ ...first, text: tabular ? text : text.replace("\t", " "), width, tabular, marginal }];
  });
}

/** Drops page numbers, and every repeat of a header or footer. The first stays, as it may hold the only date. */
export function withoutRunningLines(pages: Line[][]): Line[][] {
  const pagesByKey = new Map<string, Set<number>>();
  pages.forEach((lines, page) => {
    for (const key of lines.flatMap((line) => runningKeys(line, page))) {
      pagesByKey.set(key, (pagesByKey.get(key) ?? new Set<number>()).add(page));
    }
  });
  // Left and right pages may each have a header of their own.
  const enough = Math.max(2, pages.length / 3);
  const isRunning = (line: Line, page: number): boolean =>
    runningKeys(line, page).some((key) => {
      const found = pagesByKey.get(key) ?? new Set();
      return found.size >= enough && (found.values().next().value !== page || /^\d+$/.test(line.text));
    });
  return pages.map((lines, page) => lines.filter((line) => !isRunning(line, page)));
}

/** Only a number that counts up with the pages may differ: a total at the foot of each page is content. */
function runningKeys({ text, marginal }: Line, page: number): string[] {
  if (!marginal) return [];
  const counted = [...text.matchAll(/\d+/g)].map(
    ({ 0: digits, index }) => `${text.slice(0, index)}{${Number(digits) - page}}${text.slice(index + digits.length)}`,
  );
  return [text, ...counted];
}

/** Runs on one baseline form a row, whose pieces are what wide gaps separate. */
function groupRows(runs: Run[]): Run[][] {
  const rows: Run[][] = [];
  let spaced = false;
  for (const run of runs) {
    if (!run.text.trim()) {
      spaced = true;
      continue;
    }
    const row = rows.at(-1);
    const piece = row?.at(-1);
    const size = Math.max(run.size, piece?.size ?? 0);
    const gap = piece ? Math.max(run.x - piece.x - piece.width, piece.x - run.x - run.width) : 0;
    if (!row || !piece || Math.abs(run.y - piece.y) > 0.6 * size) rows.push([{ ...run }]);
    else if (gap > WIDE_GAP * size) row.push({ ...run });
    else {
      // A raised figure, such as a footnote's mark, must not become the last digit of the number before it.
      const raised = piece.y - run.y > 0.2 * size && /\d$/.test(piece.text) && /^\d/.test(run.text);
      piece.text += (raised ? "^" : spaced || gap > 0.15 * size ? " " : "") + run.text;
      piece.width = Math.max(piece.width, run.x + run.width - piece.x);
      if (run.size > piece.size) Object.assign(piece, { size: run.size, y: run.y });
    }
    spaced = false;
  }
  return rows;
}

/** Where rows pair two pieces of prose across one gutter, the left pieces are read first, and then the right. */
function separateColumns(rows: Run[][]): Run[][] {
  const pairs = rows.filter((row) => row.length === 2 && row.every(({ width, size }) => width > 11 * size));
  // Prose runs on from line to line, while the cells of a table start afresh.
  const runOn = (side: number): boolean => pairs.some((row) => /^[\p{Ll}\p{Lo}]/u.test(row[side]?.text ?? ""));
  if (pairs.length < 3 || !runOn(0) || !runOn(1)) return rows;
  const starts = pairs.map((row) => Math.max(...row.map(({ x }) => x))).sort((a, b) => a - b);
  const gutter = (starts[Math.floor(starts.length / 2)] ?? 0) - 2;
  const ordered: Run[][] = [];
  let right: Run[][] = [];
  for (const row of rows) {
    if (row.length > 2 || row.some(({ x, width }) => x < gutter && x + width > gutter)) {
      ordered.push(...right, row);
      right = [];
    } else {
      ordered.push(row.filter(({ x }) => x < gutter));
      right.push(row.filter(({ x }) => x >= gutter));
    }
  }
  return [...ordered, ...right];
}
