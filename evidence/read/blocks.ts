import type { Section } from "../document.js";

/** A piece of a document, in reading order. `text` includes the white space that follows it. */
export type Block = { text: string } & (
  | { kind: "prose" }
  | { kind: "heading"; level: number; title: string }
  | { kind: "row" | "page"; number: number }
);

export interface Outline {
  /** The top-level heading that the text begins with. */
  title?: string;
  sections: Section[];
}

const LONGEST_HEADING = 120;

export function layOut(blocks: Iterable<Block>): Outline & { text: string } {
  const { add, outline } = createOutliner();
  const texts: string[] = [];
  for (const block of blocks) {
    add(block);
    texts.push(block.text);
  }
  return { ...outline, text: texts.join("") };
}

/** As blocks are added, names each stretch of their joined text by its page, its headings or its row. */
export function createOutliner(): { add(block: Block): void; outline: Outline } {
  const sections: Section[] = [];
  const outline: Outline = { sections };
  let headings: { level: number; title: string }[] = [];
  let path = "";
  let start = 0;
  let begun = false;

  function add(block: Block): void {
    const end = start + block.text.trimEnd().length;
    const last = sections.at(-1);
    if (block.kind === "heading") {
      if (!begun && block.level === 1) outline.title = block.title;
      const title = block.title.slice(0, LONGEST_HEADING).toWellFormed();
      headings = [...headings.filter(({ level }) => level < block.level), { level: block.level, title }];
      path = headings.map((entry) => entry.title).join(" > ");
      sections.push({ start, end, location: path, kind: "heading" });
    } else if (block.kind !== "prose") {
      sections.push({ start, end, location: `${path && `${path}, `}${block.kind} ${block.number}`, kind: block.kind });
    } else if (path && end > start) {
      if (last?.kind === "heading") last.end = end;
      else sections.push({ start, end, location: path, kind: "heading" });
    }
    begun ||= end > start;
    start += block.text.length;
  }

  return { add, outline };
}

export function paragraph(text: string): Block {
  return { kind: "prose", text: `${text}\n\n` };
}

/** Every format's headings are written as Markdown's, so that what reads the text need know only one kind. */
export function heading(level: number, title: string): Block {
  return { kind: "heading", level, title, text: `${"#".repeat(level)} ${title}\n\n` };
}

/** One line: `Item: Kettle; Price: 30`. A value with no name stands alone. */
export function row(number: number, fields: [name: string, value: string][]): Block {
  const line = fields.map(([name, value]) => (name ? `${name}: ${value}` : value)).join("; ");
  return { kind: "row", number, text: `${line}\n` };
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}
