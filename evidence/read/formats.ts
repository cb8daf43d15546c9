import { extname } from "node:path";
import type { Reader } from "./reader.js";

export interface Format {
  label: string;
  extensions: string[];
  /** Its cost is not bounded by its size, so even a small file is read in a worker thread. */
  heavy: boolean;
  load(): Promise<Reader>;
}

export const FORMATS: Format[] = [
  {
    label: "Markdown",
    extensions: [".md", ".markdown", ".mdx"],
    heavy: false,
    load: async () => (await import("./markdown.js")).readMarkdown,
  },
  {
    label: "text",
    extensions: [".txt", ".text"],
    heavy: false,
    load: async () => (await import("./text.js")).readText,
  },
  { label: "PDF", extensions: [".pdf"], heavy: true, load: async () => (await import("./pdf.js")).readPdf },
  { label: "DOCX", extensions: [".docx"], heavy: true, load: async () => (await import("./docx.js")).readDocx },
  { label: "XLSX", extensions: [".xlsx"], heavy: true, load: async () => (await import("./xlsx.js")).readXlsx },
  { label: "CSV", extensions: [".csv", ".tsv"], heavy: false, load: async () => (await import("./csv.js")).readCsv },
  {
    label: "HTML",
    extensions: [".html", ".htm", ".xhtml"],
    heavy: true,
    load: async () => (await import("./html.js")).readHtml,
  },
  {
    label: "JSON",
    extensions: [".json", ".jsonl", ".ndjson"],
    heavy: false,
    load: async () => (await import("./json.js")).readJson,
  },
];

export function formatOf(name: string): Format | undefined {
  const extension = extname(name).toLowerCase();
  return FORMATS.find(({ extensions }) => extensions.includes(extension));
}
