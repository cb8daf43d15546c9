import type { Section } from "../document.js";

/** A piece of a document, in reading order. `text` includes the white space that follows it. */
export type Block = {
  text: string;
  /** What governs it below the headings, outermost first: a table's caption, a defined term. */
  labels?: string[];
  page?: number;
} & ({ kind: "prose" } | { kind: "heading"; level: number; title: string } | { kind: "row" | "page"; number: number });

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
  let start = 0;
  let begun = false;
  let open: Section | undefined;

  function add(block: Block): void {
    const end = start + block.text.trimEnd().length;
    if (block.kind === "heading") {
      if (!begun && block.level === 1) outline.title = block.title;
      headings = [...headings.filter(({ level }) => level < block.level), block];
    }
    const location = locationOf(block, headings);
    if (block.kind === "row" || block.kind === "page") {
      sections.push({ start, end, location, kind: block.kind });
      open = undefined;
    } else if (end > start && block.kind === "prose" && open?.location === location) {
      open.end = end;
    } else if (end > start) {
      open = location ? { start, end, location, kind: block.page ? "page" : "heading" } : undefined;
      if (open) sections.push(open);
    }
    begun ||= end > start;
    start += block.text.length;
  }

  return { add, outline };
}

function locationOf(block: Block, headings: { title: string }[]): string {
  const path = [...headings.map(({ title }) => title), ...(block.labels ?? [])]
    .map((title) => title.slice(0, LONGEST_HEADING).toWellFormed())
    .join(" > ");
  return [path, block.page && `page ${block.page}`, "number" in block && `${block.kind} ${block.number}`]
    .filter(Boolean)
    .join(", ");
}

/** Puts blocks under a label, which unlike a heading ends where they do. */
export function labelled(label: string | undefined, blocks: Block[]): Block[] {
  return label ? blocks.map((block) => ({ ...block, labels: [label, ...(block.labels ?? [])] })) : blocks;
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

/** For a warning: the first few places, and whether there are more. */
export function listed(places: (string | number)[]): string {
  return places.slice(0, 10).join(", ") + (places.length > 10 ? " and others" : "");
}
