import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32, deflateRawSync, deflateSync } from "node:zlib";
import { FORMATS } from "../evidence/read/formats.js";
import { FILE_LIMITS, type FileLimits } from "../evidence/read/limits.js";
import { parseFile } from "../evidence/read/parse-file.js";
import { readWhole, type WholeFile } from "../evidence/read/read-whole.js";
import type { ParsedDocument, SourceFile } from "../evidence/read/reader.js";

type Content = string | Uint8Array;

export function writeFiles(folder: string, files: Record<string, Content>): string {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The first document of a file, and each of its sections as `[location, text]`. */
export async function parsed(name: string, content: Content): Promise<ParsedDocument & { located: string[][] }> {
  const [document] = (await parseFile({ name, bytes: Buffer.from(content) })).documents;
  if (!document) throw new Error(`${name} gave no document.`);
  const located = document.sections.map(({ location, start, end }) => [location, document.text.slice(start, end)]);
  return { ...document, located };
}

export function zipFile(entries: Record<string, Content>, { declaredSize }: { declaredSize?: number } = {}): Buffer {
  const files: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [path, content] of Object.entries(entries)) {
    const [name, packed] = [Buffer.from(path), deflateRawSync(content, { level: 1 })];
    const size = declaredSize ?? Buffer.byteLength(content);
    const header = Buffer.concat([u16(20, 0, 8, 0, 33), u32(crc32(content), packed.length, size), u16(name.length, 0)]);
    const file = Buffer.concat([u32(0x04034b50), header, name, packed]);
    files.push(file);
    directory.push(Buffer.concat([u32(0x02014b50), u16(20), header, u16(0, 0, 0), u32(0, offset), name]));
    offset += file.length;
  }
  const listing = Buffer.concat(directory);
  const end = [u32(0x06054b50), u16(0, 0, files.length, files.length), u32(listing.length, offset), u16(0)];
  return Buffer.concat([...files, listing, ...end]);
}

export function wordParagraph(text: string, style = "Normal"): string {
  return `<w:p><w:pPr><w:pStyle w:val="${style}"/></w:pPr><w:r><w:t>${text}</w:t></w:r></w:p>`;
}

export function wordTable(rows: string[][]): string {
  const cells = (row: string[]): string => row.map((text) => `<w:tc>${wordParagraph(text)}</w:tc>`).join("");
  return `<w:tbl>${rows.map((row) => `<w:tr>${cells(row)}</w:tr>`).join("")}</w:tbl>`;
}

export function docxFile(body: string, footnote = "", parts: { styles?: string; numbering?: string } = {}): Buffer {
  const namespace = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"';
  return zipFile({
    "word/document.xml": `<w:document ${namespace}><w:body>${body}</w:body></w:document>`,
    "word/styles.xml": `<w:styles ${namespace}>${parts.styles ?? ""}</w:styles>`,
    "word/numbering.xml": `<w:numbering ${namespace}>${parts.numbering ?? ""}</w:numbering>`,
    "word/footnotes.xml": `<w:footnotes ${namespace}><w:footnote w:id="1">${wordParagraph(footnote)}</w:footnote></w:footnotes>`,
  });
}

const HELVETICA = "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding << /Differences [126 /fi] >> >>";

/** One line of 10-point type, `y` points below the top of the page. The character `~` draws the ligature "fi". */
export function pdfLine(text: string, y: number, x = 50): string {
  return `BT /F1 10 Tf ${x} ${792 - y} Td (${text}) Tj ET\n`;
}

/**
 * A PDF with one content stream for each page. `locked` gives it a password that nobody knows;
 * `page` and `catalog` are further entries of those dictionaries, and `objects` follow the pages.
 */
export function pdfFile(
  pages: Content[],
  { locked = false, font = HELVETICA, page = "", catalog = "", objects: further = [] as string[] } = {},
): Buffer {
  const objects = [
    `<< /Type /Catalog /Pages 2 0 R ${catalog} >>`,
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, index) => `${3 + 2 * index} 0 R`).join(" ")}] >>`,
    ...pages.flatMap((content, index) => {
      const stream = deflateSync(content, { level: 1 }).toString("latin1");
      return [
        `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Resources << /Font << /F1 ${font} >> >>
            /Contents ${4 + 2 * index} 0 R ${page} >>`,
        `<< /Length ${stream.length} /Filter /FlateDecode >>\nstream\n${stream}\nendstream`,
      ];
    }),
    ...further,
  ];
  let text = "%PDF-1.4\n";
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  objects.forEach((object, index) => {
    table += `${String(text.length).padStart(10, "0")} 00000 n \n`;
    text += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  const key = `<${"ab".repeat(32)}>`;
  const lock = locked ? `/ID [${key} ${key}] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O ${key} /U ${key} >>` : "";
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R ${lock} >>\nstartxref\n${text.length}\n%%EOF\n`;
  return Buffer.from(text + table + trailer, "latin1");
}

function u16(...values: number[]): Buffer {
  return Buffer.from(Uint16Array.from(values).buffer);
}

function u32(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

/**
 * A file of testing/documents. Those that are named for a format and a fault were once misread. Of the others, the
 * flat OpenDocument files were written first, and LibreOffice saved the rest.
 */
export function sample(name: string): Buffer {
  return readFileSync(new URL(`documents/${name}`, import.meta.url));
}

/** A file and those inside it, all read on this thread. */
export function parsedWhole(name: string, content: Content, limits: Partial<FileLimits> = {}): Promise<WholeFile> {
  const parser = { parse: (file: SourceFile) => parseFile(file), close: async () => {} };
  const options = { parser, formats: FORMATS, named: true, limits: { ...FILE_LIMITS, ...limits } };
  return readWhole({ name, bytes: Buffer.from(content) }, options);
}

export function emlFile(body: string, attachments: [name: string, content: Content][] = []): string {
  const parts = attachments.map(([name, content]) => {
    const head = `Content-Type: application/octet-stream\nContent-Disposition: attachment; filename="${name}"`;
    return `--part\n${head}\nContent-Transfer-Encoding: base64\n\n${Buffer.from(content).toString("base64")}\n`;
  });
  const head = "From: Depot <depot@example.com>\nSubject: Rates\nDate: Wed, 31 Jan 2024 23:30:00 -0800 (PST)";
  return `${head}\nContent-Type: multipart/mixed; boundary=part\n\n--part\nContent-Type: text/html\n\n${body}\n${parts.join("")}--part--\n`;
}

/** A text's lines, without the blank ones. */
export function linesOf({ text }: { text: string }): string[] {
  return text.split("\n").filter(Boolean);
}

/** A file's lines with text, the location of each of its sections, and its warnings. */
export async function shown(
  name: string,
  content: string | Uint8Array,
): Promise<{ lines: string[]; locations: string[]; warnings: string[] }> {
  const { documents, warnings } = await parseFile({ name, bytes: Buffer.from(content) });
  const { text = "", sections = [] } = documents[0] ?? {};
  return {
    lines: text.split("\n").filter((line) => line.trim()),
    locations: sections.map(({ location }) => location),
    warnings,
  };
}
