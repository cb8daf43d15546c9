import { getDocumentProxy } from "unpdf";
import { layOut, listed } from "./blocks.js";
import { characterMaps } from "./character-maps.js";
import { markScans, withScans } from "./ocr/scans.js";
import { pdfBlocks } from "./pdf-blocks.js";
import { LEFT_OUT } from "./pdf-lines.js";
import { type ReadPage, readPage } from "./pdf-page.js";
import { encrypted, type ParsedDocument, type Reading, type SourceFile, unreadable, type Warn } from "./reader.js";

const DOUBTS: Record<ReadPage["doubts"][number], (pages: string) => string> = {
  hidden: (pages) => `has hidden text on page ${pages}, which was left out. If it should be read, make it visible.`,
  comment: (pages) =>
    `has a comment on page ${pages}, which was left out. If it is part of the text, flatten the file.`,
  undrawn: (pages) =>
    `could not be drawn on page ${pages}, so struck or hidden text may have been read. Save it again.`,
};

export async function readPdf(file: SourceFile, warn: Warn, reading: Reading): Promise<ParsedDocument[]> {
  let lacksMaps = false;
  const BinaryDataFactory = characterMaps(() => {
    lacksMaps = true;
  });
  // pdf.js takes over the array that it is given, so it gets a copy. Decoding pictures would take most of the time.
  const options = { verbosity: 0, BinaryDataFactory, maxImageSize: 0 };
  const pdf = await getDocumentProxy(new Uint8Array(file.bytes), options).catch((error: unknown) => {
    throw error instanceof Error && error.name === "PasswordException" ? encrypted(file) : error;
  });
  const drawn: ReadPage[] = [];
  try {
    const layers = await pdf.getOptionalContentConfig();
    for (let number = 1; number <= pdf.numPages; number++)
      drawn.push(await readPage(await pdf.getPage(number), layers, pdf.numPages));
    const { info } = await pdf.getMetadata();
    if ("IsXFAPresent" in info && info.IsXFAPresent && !("IsAcroFormPresent" in info && info.IsAcroFormPresent)) {
      warn("is an XFA form, whose values were not read. Print it to a new PDF, then ingest that.");
    }
  } finally {
    await pdf.loadingTask.destroy();
  }
  const { pages, advice } = await withScans(file, drawn, warn, reading);
  const numbersOf = (has: (page: ReadPage) => boolean): number[] =>
    pages.flatMap((page, index) => (has(page) ? [index + 1] : []));
  const blank = numbersOf(({ runs }) => runs.every(({ text }) => !text.replaceAll(LEFT_OUT, "").trim()));
  if (lacksMaps) {
    const cause =
      'has Chinese, Japanese or Korean text that needs character maps. Run "npm install pdfjs-dist", then ingest it again.';
    if (blank.length === pages.length) throw unreadable(file, cause);
    warn(cause);
  }
  if (blank.length === pages.length) throw unreadable(file, `has no text layer. ${advice}`);
  if (blank.length > 0) warn(`has no text on page ${listed(blank)}. ${advice}`);
  for (const [doubt, predicate] of Object.entries(DOUBTS)) {
    const numbers = numbersOf(({ doubts }) => doubts.some((one) => one === doubt));
    if (numbers.length > 0) warn(predicate(listed(numbers)));
  }
  // A first heading is as likely to be that of the first section as the title of the whole.
  const { text, sections } = layOut(pdfBlocks(pages));
  return [{ text, sections: markScans(sections, pages, warn) }];
}
