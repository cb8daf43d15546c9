/** An address may hold one level of brackets, as Wikipedia's do. */
const TARGET = String.raw`\((?:[^()\n]|\([^()\n]{0,200}\)){0,2000}\)`;
const MAX_EXCERPT = 800;
const CODE = /(`{3,}[^`\n]*\n[^`]*`{3,}|`[^`\n]+`)/;

/** Marks of Markdown, and what stands in their place. A mark inside a word or a sum, as in 2*3 or snake_case, is text. */
const MARKS: [RegExp, string][] = [
  [/<!--[^<>]*-->|~~[^~\n]+~~ ?|\[\^\w+\]|^ {0,3}(?:#{1,6} +|(?:> ?)+)/gm, ""],
  [new RegExp(String.raw`!?\[([^[\]]{0,500})\]${TARGET}`, "g"), "$1"],
  [/(?<![\w\]])\[([^[\]\n]{1,500})\]\[[\w -]{0,50}\]/g, "$1"],
  [/<(https?:[^\s<>]+|[\w.+-]+@[\w.-]+)>/g, "$1"],
  [/<br ?\/?>/gi, " "],
  [/<\/?(?:a|b|i|u|em|strong|span|kbd|mark|code|p)(?: [^<>]*)?>/gi, ""],
  // Bold type may run over several sentences, so either end can stand alone.
  [/(?<![\w*/\\])\*{2,3}(?=[^\s*/])|(?<=[^\s*/\\])\*{2,3}(?![\w*/])/g, ""],
  [/(?<![\w*/\\])(\*|__?)(?=[^\s*_.])([^*_\n]{0,500}[^\s*_\\])\1(?![\w*/(])/g, "$2"],
  [/\\([*_#[\]<>|$])/g, "$1"],
];

/** A text as its reader sees it: without the marks of Markdown, the addresses of links, and what is struck out. */
export function withoutMarkup(text: string): string {
  if (!/[*_`[<>#~\\]/.test(text)) return text;
  // Code is set aside under a stand-in, since its signs are its own, and marks may stand around it.
  const pieces = text.replaceAll("\0", "").split(CODE);
  const code = pieces.filter((_, at) => at % 2 === 1).map((piece) => piece.replace(/^`{3,}.*\n|\n?`+$|^`/g, ""));
  const prose = pieces.map((piece, at) => (at % 2 === 1 ? `\0${(at - 1) / 2}\0` : piece)).join("");
  const plain = MARKS.reduce((rest, [mark, kept]) => rest.replace(mark, kept), prose);
  return plain
    .split("\0")
    .map((piece, at) => (at % 2 === 1 ? code[Number(piece)] : piece))
    .join("");
}

/** A passage on one line, for a list that names its heading beside it. */
export function excerptOf(passage: string): string {
  const line = withoutMarkup(passage.replace(/^#+ .*\n+/, "")).replace(/\s+/g, " ");
  return line.length > MAX_EXCERPT ? `${line.slice(0, MAX_EXCERPT).toWellFormed()}…` : line;
}
