import { getDocumentProxy } from "unpdf";
import { type Block, layOut } from "./blocks.js";
import { characterMaps } from "./character-maps.js";
import { type Line, pageLines, type Run, withoutRunningLines } from "./pdf-lines.js";
import { pageText, vocabularyOf } from "./pdf-paragraphs.js";
import { encrypted, type ParsedDocument, type SourceFile, unreadable, type Warn } from "./reader.js";

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;

export async function readPdf(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  let lacksMaps = false;
  const BinaryDataFactory = characterMaps(() => {
    lacksMaps = true;
  });
  // pdf.js takes over the array that it is given, so it gets a copy.
  const pdf = await getDocumentProxy(new Uint8Array(file.bytes), { verbosity: 0, BinaryDataFactory }).catch(
    (error: unknown) => {
      throw error instanceof Error && error.name === "PasswordException" ? encrypted(file) : error;
    },
  );
  const pages: Line[][] = [];
  try {
    for (let number = 1; number <= pdf.numPages; number++) pages.push(await readPage(pdf, number));
  } finally {
    await pdf.loadingTask.destroy();
  }
  if (lacksMaps) {
    const cause =
      'has Chinese, Japanese or Korean text that needs character maps. Run "npm install pdfjs-dist", then ingest it again.';
    if (pages.every((lines) => lines.length === 0)) throw unreadable(file, cause);
    warn(cause);
  }
  const blank = pages.flatMap((lines, index) => (lines.length === 0 ? [index + 1] : []));
  if (blank.length === pages.length) throw unreadable(file, "has no text layer. Run OCR on it, then ingest it again.");
  if (blank.length > 0) {
    const numbers = blank.slice(0, 10).join(", ") + (blank.length > 10 ? " and others" : "");
    warn(`has no text on page ${numbers}. If that is a scan, run OCR on the file, then ingest it again.`);
  }
  const vocabulary = vocabularyOf(pages.flat());
  const blocks = withoutRunningLines(pages).flatMap((lines, index): Block[] =>
    lines.length > 0 ? [{ kind: "page", number: index + 1, text: `${pageText(lines, vocabulary)}\n\n` }] : [],
  );
  return [layOut(blocks)];
}

async function readPage(pdf: Pdf, number: number): Promise<Line[]> {
  const page = await pdf.getPage(number);
  const viewport = page.getViewport({ scale: 1 });
  const { items } = await page.getTextContent();
  page.cleanup();
  const runs = items.flatMap((item): Run[] => {
    if (!("str" in item) || !item.str) return [];
    const [, , skew = 0, scale = 0, left = 0, bottom = 0]: number[] = item.transform;
    const [x = 0, y = 0]: number[] = viewport.convertToViewportPoint(left, bottom);
    return [{ text: item.str, x, y, width: item.width, size: Math.hypot(skew, scale) }];
  });
  return pageLines(runs, viewport.height);
}
