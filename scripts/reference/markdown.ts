/** Stands where the code says nothing of something public. A test refuses a page that has it. */
export const UNDESCRIBED = "(This needs a doc comment or a description in the code.)";

export function page(title: string, ...parts: string[]): string {
  const notice = "<!-- Written from the code by `npm run docs`. Edit the doc comments and descriptions there. -->";
  return `${[`# ${title}`, notice, ...parts.filter(Boolean)].join("\n\n")}\n`;
}

export function table(header: string[], rows: string[][]): string {
  if (rows.length === 0) return "";
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => oneLine(cell).replaceAll("|", "\\|")).join(" | ")} |`;
  return [line(header), `|${"---|".repeat(header.length)}`, ...rows.map(line)].join("\n");
}

export function code(text: string): string {
  return `\`${oneLine(text)}\``;
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}

export function link(heading: string): string {
  return `[${heading}](#${anchorOf(heading)})`;
}

/** As GitHub makes it. */
export function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");
}

export function figure(value: number): string {
  return value.toLocaleString("en-US");
}
