import { Marked, type MarkedToken, type Token } from "marked";

/** A stretch of text in one style, with its place in the answer. */
export interface Piece {
  text: string;
  start: number;
  marks: ("strong" | "em" | "code")[];
}

export type Block =
  | { type: "paragraph" | "heading" | "code"; pieces: Piece[] }
  | { type: "quote"; blocks: Block[] }
  | { type: "list"; ordered: boolean; items: { number?: number; blocks: Block[] }[] }
  | { type: "table"; align: (string | null)[]; rows: Piece[][][] }
  | { type: "rule" };

const never = (): undefined => undefined;
// What could load or hide something is not syntax here, and so stays as it was typed.
const marked = new Marked({
  tokenizer: {
    html: never,
    tag: never,
    def: never,
    link: never,
    reflink: never,
    autolink: never,
    url: never,
    del: never,
  },
});

/** Reads Markdown into blocks of plain text. No markup is ever made of it. */
export function readMarkdown(source: string): Block[] {
  let cursor = 0;

  // The lexer gives no places, and takes the indent off each line, so each line is looked for after the one before.
  const place = (text: string, marks: Piece["marks"]): Piece[] =>
    text.split(/(\n|\|)/).flatMap((part) => {
      const found = source.indexOf(part, cursor);
      const start = found < 0 || !part.trim() ? cursor : found;
      if (found === start) cursor = start + part.length;
      return part ? [{ text: part, start, marks }] : [];
    });

  const inline = (tokens: Token[], marks: Piece["marks"] = []): Piece[] =>
    (tokens as MarkedToken[]).flatMap((token, index) => {
      if (token.type === "codespan") return place(token.text, [...marks, "code"]);
      if (token.type === "escape") return place(token.text, marks);
      if (token.type === "br") return place("\n", marks);
      // The stars of 2*3*4 are part of the sum.
      const isStyle = (token.type === "strong" || token.type === "em") && !/[\w)]$/.test(tokens[index - 1]?.raw ?? "");
      return isStyle ? inline(token.tokens, [...marks, token.type]) : place(token.raw, marks);
    });

  const blocks = (tokens: Token[]): Block[] =>
    (tokens as MarkedToken[]).flatMap((token): Block | Block[] => {
      switch (token.type) {
        case "space":
          return [];
        case "hr":
          return { type: "rule" };
        case "code":
          return { type: "code", pieces: place(token.text, []) };
        case "blockquote":
          return { type: "quote", blocks: blocks(token.tokens) };
        case "heading":
          return { type: "heading", pieces: inline(token.tokens) };
        case "paragraph":
        case "text":
          return { type: "paragraph", pieces: inline(token.tokens ?? [token]) };
        case "list": {
          const items = token.items.map(({ raw, tokens }) => {
            place(raw.trim().split(/\s/, 1).join(""), []);
            // An item keeps the number that it was given, since a step may be cited by it.
            return { number: token.ordered ? Number.parseInt(raw, 10) : undefined, blocks: blocks(tokens) };
          });
          return { type: "list", ordered: token.ordered, items };
        }
        case "table": {
          if (hasSpareCells(token.raw, token.header.length)) return { type: "code", pieces: place(token.raw, []) };
          const header = token.header.map((cell) => inline(cell.tokens));
          place(token.raw.split("\n")[1]?.trim() ?? "", []);
          const rows = token.rows.map((row) => row.map((cell) => inline(cell.tokens)));
          return { type: "table", align: token.align, rows: [header, ...rows] };
        }
        default:
          return { type: "paragraph", pieces: place(token.raw, []) };
      }
    });

  try {
    return blocks(marked.lexer(source));
  } catch {
    // Quotes within quotes can run deeper than the stack.
    return [{ type: "paragraph", pieces: [{ text: source, start: 0, marks: [] }] }];
  }
}

/** Markdown drops the cells that a row has beyond its header's. */
function hasSpareCells(table: string, columns: number): boolean {
  const cellsOf = (row: string): string[] =>
    row
      .trim()
      .replace(/^\||\|$/g, "")
      .split(/(?<!\\)\|/);
  return table.split("\n").some((row) => cellsOf(row).length > columns);
}
