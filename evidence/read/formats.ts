import type { Reader } from "./reader.js";

export interface Format {
  label: string;
  /** In lower case, each with its dot. */
  extensions: string[];
  /**
   * Where the cost is not bounded by the size, even a small file is read in a worker thread.
   * A user's function cannot be sent to one, so it runs here.
   */
  runs: "by size" | "in worker" | "here";
  /** Folders are full of these that were never meant as documents, so one that gives no text is only skipped. */
  incidental?: boolean;
  load(): Promise<Reader>;
}

const SOURCE_CODE = `.bash .bat .c .cc .cjs .clj .cpp .cs .css .cts .cxx .dart .erl .ex .exs .fs .go .gradle .graphql .groovy
  .h .hpp .hs .java .jl .js .jsx .kt .kts .lua .m .mjs .mts .php .pl .proto .ps1 .py .r .rb .rs .scala .scss .sh .sql
  .svelte .swift .tf .toml .ts .tsx .vb .vue .zsh`;

export const FORMATS: Format[] = [
  format("Markdown", ".md .markdown .mdx", "by size", async () => (await import("./markdown.js")).readMarkdown),
  format("text", ".txt .text", "by size", async () => (await import("./text.js")).readText),
  format("PDF", ".pdf", "in worker", async () => (await import("./pdf.js")).readPdf),
  format("DOCX", ".docx .docm .dotx", "in worker", async () => (await import("./docx.js")).readDocx),
  format("DOC", ".doc", "in worker", async () => (await import("./office/by-content.js")).readWordFile),
  format("RTF", ".rtf", "in worker", async () => (await import("./office/by-content.js")).readWordFile),
  format("ODT", ".odt .ott .fodt", "in worker", async () => (await import("./opendocument/odt.js")).readOdt),
  format("XLSX", ".xlsx .xlsm .xltx", "in worker", async () => (await import("./xlsx.js")).readXlsx),
  format("XLS", ".xls", "in worker", async () => (await import("./office/by-content.js")).readExcelFile),
  format("ODS", ".ods .ots .fods", "in worker", async () => (await import("./opendocument/ods.js")).readOds),
  format("CSV", ".csv .tsv", "by size", async () => (await import("./csv.js")).readCsv),
  format("PPTX", ".pptx .pptm .ppsx", "in worker", async () => (await import("./slides/pptx.js")).readPptx),
  format("ODP", ".odp .otp .fodp", "in worker", async () => (await import("./opendocument/odp.js")).readOdp),
  format("HTML", ".html .htm .xhtml", "in worker", async () => (await import("./html.js")).readHtml),
  format("EPUB", ".epub", "in worker", async () => (await import("./markup/epub.js")).readEpub),
  format("EML", ".eml", "in worker", async () => (await import("./mail/eml.js")).readEml),
  format("MSG", ".msg", "in worker", async () => (await import("./mail/msg.js")).readMsg),
  format("ZIP", ".zip", "in worker", async () => (await import("./zip.js")).readZip),
  format("JSON", ".json .jsonl .ndjson", "by size", async () => (await import("./json.js")).readJson),
  format("XML", ".xml", "in worker", async () => (await import("./markup/xml.js")).readXml),
  format("YAML", ".yaml .yml", "in worker", async () => (await import("./markup/yaml.js")).readYaml),
  format("reStructuredText", ".rst .rest", "in worker", async () => (await import("./markup/rst.js")).readRst),
  format("AsciiDoc", ".adoc .asciidoc", "in worker", async () => (await import("./markup/asciidoc.js")).readAsciiDoc),
  {
    ...format("source code", SOURCE_CODE, "by size", async () => (await import("./code.js")).readCode),
    incidental: true,
  },
  {
    ...format(
      "an image",
      ".png .jpg .jpeg .tif .tiff .bmp .gif .webp",
      "in worker",
      async () => (await import("./ocr/image.js")).readImage,
    ),
    incidental: true,
  },
];

/** The first format that claims the name. */
export function formatOf(name: string, formats: Format[] = FORMATS): Format | undefined {
  const lowerCase = name.toLowerCase();
  return formats.find(({ extensions }) => extensions.some((extension) => lowerCase.endsWith(extension)));
}

function format(label: string, extensions: string, runs: Format["runs"], load: Format["load"]): Format {
  return { label, extensions: extensions.split(/\s+/), runs, load };
}
