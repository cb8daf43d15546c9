import { getDocumentProxy } from "unpdf";
import type { Section } from "../../document.js";
import { numberIn, OCR_MARK } from "../../location.js";
import { listed } from "../blocks.js";
import { FILE_LIMITS } from "../limits.js";
import type { ReadPage } from "../pdf-page.js";
import type { Reading, SourceFile, Warn } from "../reader.js";
import { INSTALL_OCR, loadOcr } from "./engine.js";
import { pageImage } from "./page-image.js";
import type { ScannedPage } from "./recognize.js";

type Page = ReadPage & { scan?: ScannedPage };

/** A scanner's stamp or a page's number may stand as real text on a scan, which then covers at least this share. */
const [MOST_WORDS, LEAST_SHARE] = [12, 0.5];

/** Reads by OCR the pages of a PDF that are pictures of text. `advice` is for those that still have none. */
export async function withScans(
  file: SourceFile,
  given: ReadPage[],
  warn: Warn,
  { renewTime }: Reading,
): Promise<{ pages: Page[]; advice: string }> {
  const pages: Page[] = [...given];
  const numbers = given.flatMap((page, index) => (mayBeScan(page) ? [index + 1] : []));
  const recognize = numbers.length > 0 ? await loadOcr() : undefined;
  if (!recognize) {
    const stamped = numbers.filter((number) => given[number - 1]?.runs.length);
    if (stamped.length > 0)
      warn(`has a picture with few words on page ${listed(stamped)}, which may be a scan. ${INSTALL_OCR}`);
    return { pages, advice: INSTALL_OCR };
  }
  let advice = "OCR found none either. If there is some, scan it again at 300 dpi.";
  const pdf = await getDocumentProxy(new Uint8Array(file.bytes), { verbosity: 0, maxImageSize: FILE_LIMITS.pixels });
  try {
    const layers = await pdf.getOptionalContentConfig();
    for (const number of numbers) {
      renewTime();
      const page = await pdf.getPage(number);
      const image = await pageImage(page, layers);
      page.cleanup();
      if (image === "undecodable")
        advice = "Its pictures are damaged, or are JPEG 2000. Save them as PNG or TIFF, then ingest those.";
      const scan = image instanceof Buffer ? await recognize(image) : undefined;
      const { runs = [], doubts = [] } = given[number - 1] ?? {};
      // The page's own few words stand beside what was recognised.
      if (scan?.runs.length) pages[number - 1] = { ...scan, scan, sideways: runs.length > 0 ? [runs] : [], doubts };
    }
  } finally {
    await pdf.loadingTask.destroy();
  }
  return { pages, advice };
}

function mayBeScan({ runs, pictured = 0, overlaid }: ReadPage): boolean {
  // A script without spaces has no words to count.
  const words = runs.flatMap(({ text }) => text.match(/\S{1,12}/g) ?? []).length;
  return words === 0 || (!overlaid && words <= MOST_WORDS && pictured >= LEAST_SHARE);
}

/** Marks the sections of the pages that OCR read, here or in the scanner, and warns of them. */
export function markScans(sections: Section[], pages: Pick<Page, "scan" | "overlaid">[], warn: Warn): Section[] {
  const numbersOf = (has: (page: (typeof pages)[number]) => boolean | undefined): number[] =>
    pages.flatMap((page, index) => (has(page) ? [index + 1] : []));
  const scanned = numbersOf(({ scan, overlaid }) => scan !== undefined || overlaid);
  const partial = numbersOf(({ scan }) => scan?.partial);
  if (scanned.length > 0) warn(`was read by OCR on page ${listed(scanned)}. Check figures against the original.`);
  if (partial.length > 0)
    warn(`has lines on page ${listed(partial)} that OCR could not read. Scan it again at 300 dpi.`);
  return sections.map((section) => {
    const page = numberIn(section.location, "page") ?? 0;
    return scanned.includes(page) ? { ...section, location: section.location + OCR_MARK } : section;
  });
}
