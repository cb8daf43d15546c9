import { layOut } from "../blocks.js";
import { pdfBlocks } from "../pdf-blocks.js";
import { bufferOf, type ParsedDocument, type Reading, type SourceFile, unreadable, type Warn } from "../reader.js";
import { INSTALL_OCR, loadOcr } from "./engine.js";
import type { ScannedPage } from "./recognize.js";
import { markScans } from "./scans.js";

/** An image is laid out as a scanned page of a PDF is. */
export async function readImage(file: SourceFile, warn: Warn, { renewTime }: Reading): Promise<ParsedDocument[]> {
  const recognize = await loadOcr();
  if (!recognize) throw unreadable(file, `is an image. ${INSTALL_OCR}`);
  const pages: ScannedPage[] = [];
  for (const image of pagesOf(bufferOf(file))) {
    renewTime();
    pages.push(await recognize(image));
  }
  const { text, sections } = layOut(pdfBlocks(pages));
  if (!text.trim())
    throw unreadable(file, "holds no text that OCR can read. If it has some, scan it again at 300 dpi.");
  return [
    {
      text,
      sections: markScans(
        sections,
        pages.map((scan) => ({ scan })),
        warn,
      ),
    },
  ];
}

/** A fax is a TIFF with a chain of pages. Tesseract reads the one that the header points to, so each takes its turn there. */
function* pagesOf(bytes: Buffer): Generator<Buffer> {
  const order = { "49492a00": "LE", "4d4d002a": "BE" }[bytes.toString("hex", 0, 4)];
  if (order !== "LE" && order !== "BE") {
    yield bytes;
    return;
  }
  const seen = new Set([0]);
  for (
    let at = bytes[`readUInt32${order}`](4);
    !seen.has(at);
    at = bytes[`readUInt32${order}`](at + 2 + 12 * bytes[`readUInt16${order}`](at))
  ) {
    seen.add(at);
    const page = Buffer.from(bytes);
    page[`writeUInt32${order}`](at, 4);
    yield page;
  }
}
