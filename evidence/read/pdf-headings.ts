import type { Line, Run } from "./pdf-lines.js";

const LONGEST = 160;
const NUMBERED = /^(\d+(?:\.\d+)*)\.? /;

/** The size in which most of the text is set. */
export function bodySizeOf(runs: Run[]): number {
  const lengths = new Map<number, number>();
  for (const { size, text } of runs) lengths.set(rounded(size), (lengths.get(rounded(size)) ?? 0) + text.length);
  return [...lengths].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0]?.[0] ?? 10;
}

/** The level of each paragraph that is a heading: a short one in larger type, or in bold or capitals of its own. */
export function headingLevels(paragraphs: Line[][], bodySize: number): Map<Line[], number> {
  const textOf = (lines: Line[]): string => lines.map(({ text }) => text).join(" ");
  const isBold = (lines: Line[]): boolean => lines.every(({ bold }) => bold);
  const isCapitals = (lines: Line[]): boolean => /\p{Lu}{4}/u.test(textOf(lines)) && !/\p{Ll}/u.test(textOf(lines));
  const isRare = (has: typeof isBold): boolean =>
    paragraphs.reduce((sum, lines) => sum + (has(lines) ? 1 : -1) * textOf(lines).length, 0) < 0 ||
    !paragraphs.every(has);
  const marks = [isBold, isCapitals].filter(isRare);
  const weights = new Map<Line[], number>();
  paragraphs.forEach((lines, index) => {
    const [first] = lines;
    const text = textOf(lines);
    if (!first || first.aside || first.pieces.length > 2 || lines.length > 3 || text.length > LONGEST) return;
    if (!/\p{L}{2}/u.test(text) || /^[•◦▪●■☐☒☑-]|\t|[,;]$/.test(text)) return;
    const isSentence = /[.!。]$/.test(text) && text.split(" ").length > 3;
    const larger = first.size > 1.12 * bodySize;
    const next = paragraphs[index + 1];
    const marked =
      first.size > 0.95 * bodySize &&
      text.length < 100 &&
      !/: \S+$|[={}]/.test(text) &&
      marks.some((has) => has(lines) && !(next && has(next) && textOf(next).length > LONGEST));
    if (isSentence || !(larger || marked)) return;
    const depth = NUMBERED.exec(text)?.[1]?.split(".").length ?? 1;
    weights.set(
      lines,
      rounded(first.size) * 100 + Number(isBold(lines)) * 20 + Number(isCapitals(lines) && !larger) * 10 - depth,
    );
  });
  const ranks = [...new Set(weights.values())].sort((a, b) => b - a);
  return new Map([...weights].map(([lines, weight]) => [lines, ranks.indexOf(weight) + 1]));
}

function rounded(size: number): number {
  return Math.round(size * 2) / 2;
}
