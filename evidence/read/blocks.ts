import type { Section } from "../document.js";

/** A piece of a document, in reading order. `text` includes the white space that follows it. */
export type Block = { text: string } & (
  | { kind: "prose" }
  | { kind: "heading"; level: number; title: string }
  | { kind: "row" | "page"; number: number }
);

const LONGEST_HEADING = 120;

/** Joins blocks into one text, and names each stretch of it by its page, its headings or its row. */
export function layOut(blocks: Block[]): { title?: string; text: string; sections: Section[] } {
  const sections: Section[] = [];
  let headings: { level: number; title: string }[] = [];
  let path = "";
  let start = 0;
  for (const block of blocks) {
    const end = start + block.text.trimEnd().length;
    const last = sections.at(-1);
    if (block.kind === "heading") {
      const title = block.title.slice(0, LONGEST_HEADING).toWellFormed();
      headings = [...headings.filter(({ level }) => level < block.level), { level: block.level, title }];
      path = headings.map((entry) => entry.title).join(" > ");
      sections.push({ start, end, location: path, kind: "heading" });
    } else if (block.kind !== "prose") {
      const location = `${path && `${path}, `}${block.kind} ${block.number}`;
      sections.push({ start, end, location, kind: block.kind });
    } else if (path && end > start) {
      if (last?.kind === "heading") last.end = end;
      else sections.push({ start, end, location: path, kind: "heading" });
    }
    start += block.text.length;
  }
  const first = blocks.find((block) => block.text.trim());
  const title = first?.kind === "heading" && first.level === 1 ? first.title : undefined;
  return { title, text: blocks.map((block) => block.text).join(""), sections };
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
