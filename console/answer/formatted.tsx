import { type ComponentChildren, h, type VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Selection } from "../source/selection.js";
import { SourceLink } from "../source/source-link.js";
import { type Block, type Piece, readMarkdown } from "./markdown.js";

/** A stretch of the text that opens a source. */
export interface Cited {
  start: number;
  end: number;
  to: Selection;
  number?: number;
}

type Part = Piece & { cited?: Cited };

/** Markdown as elements that hold only text. A cited sentence stays a link in whatever list or cell it falls. */
export function Formatted({ text, cited = [] }: { text: string; cited?: Cited[] }): VNode {
  const blocks = useMemo(() => readMarkdown(text), [text]);
  const ends = new Map(
    blocks
      .flatMap(piecesOf)
      .flatMap((piece) => cut(piece, cited))
      .map((part) => [part.cited, part.start]),
  );

  const line = (pieces: Piece[]): ComponentChildren =>
    grouped(pieces.flatMap((piece) => cut(piece, cited))).map((parts) => {
      const { cited, start } = parts.at(-1) ?? {};
      const styled = parts.map(({ text, marks }) =>
        marks.reduce<ComponentChildren>((inner, mark) => h(mark, null, inner), text),
      );
      if (!cited) return styled;
      return (
        <SourceLink key={start} to={cited.to} class="claim">
          {styled}
          {cited.number && ends.get(cited) === start && <sup>{cited.number}</sup>}
        </SourceLink>
      );
    });

  const show = (block: Block): VNode => {
    switch (block.type) {
      case "paragraph":
        return <p dir="auto">{line(block.pieces)}</p>;
      case "heading":
        return <h3 dir="auto">{line(block.pieces)}</h3>;
      case "code":
        return <pre class="json">{line(block.pieces)}</pre>;
      case "quote":
        return <blockquote>{block.blocks.map(show)}</blockquote>;
      case "rule":
        return <hr />;
      case "list": {
        const items = block.items.map((item) => (
          <li key={item} value={item.number}>
            {item.blocks.map(show)}
          </li>
        ));
        return block.ordered ? <ol>{items}</ol> : <ul>{items}</ul>;
      }
      case "table": {
        const [header = [], ...rows] = block.rows;
        const cells = (tag: "th" | "td", row: Piece[][]): VNode => (
          <tr key={row}>
            {row.map((cell, column) => h(tag, { class: block.align[column] ?? undefined }, line(cell)))}
          </tr>
        );
        return (
          <div class="scrolls">
            <table>
              <thead>{cells("th", header)}</thead>
              <tbody>{rows.map((row) => cells("td", row))}</tbody>
            </table>
          </div>
        );
      }
    }
  };
  return (
    <div class="answer formatted" dir="auto">
      {blocks.map(show)}
    </div>
  );
}

function piecesOf(block: Block): Piece[] {
  if ("pieces" in block) return block.pieces;
  if (block.type === "table") return block.rows.flat(2);
  if (block.type === "list") return block.items.flatMap(({ blocks }) => blocks.flatMap(piecesOf));
  return block.type === "quote" ? block.blocks.flatMap(piecesOf) : [];
}

function cut({ text, start, marks }: Piece, cited: Cited[]): Part[] {
  const end = start + text.length;
  const inside = cited.flatMap((each) => [each.start, each.end]).filter((at) => at > start && at < end);
  const edges = [...new Set([start, ...inside])].sort((a, b) => a - b);
  return edges.map((at, index) => ({
    text: text.slice(at - start, (edges[index + 1] ?? end) - start),
    start: at,
    marks,
    cited: cited.find((each) => each.start <= at && at < each.end),
  }));
}

/** A sentence is one link, and one stop for the Tab key, however many styles it has. */
function grouped(parts: Part[]): Part[][] {
  const groups: Part[][] = [];
  for (const part of parts) {
    const last = groups.at(-1);
    if (last && last[0]?.cited === part.cited) last.push(part);
    else groups.push([part]);
  }
  return groups;
}
